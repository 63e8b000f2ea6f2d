package convexfit

import (
	"math"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/models/convex"
)

var (
	// aim is the share of the way from mid to bid or ask at which the wall starts.
	aim = float64(0.85)
	// wallForce is the most that the wall pushes, per half-spread.
	wallForce  = float64(300)
	leanBudget = float64(100)
	// maxLean bounds how far a quote's weight can raise its pull to the mid.
	maxLean = 4.0

	// Relative to the vol: the least half-spread, and the range of a bare vol's noise.
	leastHalfSpread = 1e-4
	leastNoise      = float64(2e-4)
	mostNoise       = float64(0.02)

	// outlier is the miss, in units of noise, from which a bare vol loses weight.
	outlier = 2.0
)

// quote is the penalty on one vol. Its value is total variance in units of the
// half-spread, or of the noise where there is no spread. A weak spring pulls
// it to the mid, and a stiff wall keeps it between low and high.
type quote struct {
	form
	mid, low, high float64
	half           float64 // the unit, in vol
	lean, ease     float64
	bare           bool

	spring, wall  float64 // the present stiffnesses
	value, change float64
}

// response returns the penalty and its first two derivatives at a value.
func (q *quote) response(value float64) (cost, force, stiffness float64) {
	force = q.spring * (value - q.mid)
	cost = force * (value - q.mid) / 2
	beyond := 0.0
	switch {
	case value < q.low:
		beyond = value - q.low
	case value > q.high:
		beyond = value - q.high
	default:
		return cost, force, q.spring
	}
	return cost + q.wall*beyond*beyond/2, force + q.wall*beyond, q.spring + q.wall
}

// reweigh sets the stiffnesses for the next step. A quote far outside pushes
// with a bounded force, and once fading is on with one that falls with the
// distance, so that one bad quote is given up and not its neighbours too.
func (q *quote) reweigh(wall, trust float64, fading bool) {
	if q.bare {
		miss := math.Abs(q.value - q.mid)
		q.spring = trust * min(q.lean, wall*q.ease) / max(1, miss/outlier)
		if fading {
			q.spring /= max(1, miss/q.mid/tBareFade)
		}
		return
	}
	miss, force := max(q.low-q.value, q.value-q.high, 0), wallForce
	if fading {
		force /= max(1, miss/tFade)
	}
	q.spring, q.wall = trust*q.lean/(1+miss*miss), trust*min(wall, force/miss)
}

// release leaves only the spring, for the first step.
func (q *quote) release(trust float64) {
	q.spring, q.wall = trust*q.lean, 0
	if q.bare {
		q.spring = trust * min(q.lean, q.ease)
	}
}

var tEase, tBareFade = float64(1e4), float64(0.1)
var tFade = float64(0.5)

func (e *expiry) addQuotes() {
	halves := halfSpreads(e.Slice)
	scaled := make([]float64, len(halves))
	for i, half := range halves {
		scaled[i] = e.Weight[i] * half * half
	}
	typical := median(scaled)
	// Neighbouring mids err together, so that many count for no more than a few.
	share := min(1, leanBudget/float64(len(e.K)))
	e.quotes = make([]quote, len(e.K))
	for i, k := range e.K {
		vol := e.Vol[i]
		unit := 2 * vol * halves[i] * e.T
		q := quote{form: e.form(k, 0).times(1 / unit), mid: vol * vol * e.T / unit, half: halves[i], lean: 1, bare: !hasSpread(e.Slice, i)}
		if typical > 0 {
			q.lean = min(max(e.Weight[i]*halves[i]*halves[i]/typical, 1/maxLean), maxLean)
		}
		q.low, q.high = math.Inf(-1), math.Inf(1)
		if q.bare {
			q.lean *= e.sparseness(i)
		} else {
			q.lean *= share
			q.low = q.mid + aim*(e.BidVol[i]*e.BidVol[i]*e.T/unit-q.mid)
			q.high = q.mid + aim*(e.AskVol[i]*e.AskVol[i]*e.T/unit-q.mid)
		}
		q.ease = tEase / (q.mid * q.mid)

		e.quotes[i] = q
	}
}

// sparseness scales the weight of a bare vol by the room around it. Close vols
// err together, so their scatter understates the noise; between distant ones the
// smile itself bends, so theirs overstates it.
func (e *expiry) sparseness(i int) float64 {
	from, to := max(i-2, 0), min(i+2, len(e.K)-1)
	if from == to {
		return 1
	}
	room := (e.K[to] - e.K[from]) / float64(to-from) / e.deviation / fairSpacing
	return min(max(room*room, leastSparseness), mostSparseness)
}

var fairSpacing, leastSparseness, mostSparseness = float64(0.3), float64(0.2), float64(10)

// givenUp lists the quotes that the surface leaves outside their spread, and the
// bare vols that it misses by far more than their noise.
func (e *expiry) givenUp(shape convex.Surface) []int {
	const (
		farOutlier = 5    // in units of noise
		clearMiss  = 0.01 // of the vol
	)
	var lost []int
	for i, k := range e.K {
		vol := math.Sqrt(shape.TotalVariance(e.T, k) / e.T)
		miss := math.Abs(vol - e.Vol[i])
		q := &e.quotes[i]
		if q.bare && miss > max(farOutlier*q.half, clearMiss*e.Vol[i]) || !q.bare && (vol < e.BidVol[i] || vol > e.AskVol[i]) {
			lost = append(lost, i)
		}
	}
	return lost
}

func hasSpread(s fit.Slice, i int) bool { return s.AskVol[i] > s.BidVol[i] }

// halfSpreads returns each quote's uncertainty in vol.
func halfSpreads(s fit.Slice) []float64 {
	halves := make([]float64, len(s.K))
	var scatter []float64
	for i, vol := range s.Vol {
		if hasSpread(s, i) {
			halves[i] = max(min((s.AskVol[i]-s.BidVol[i])/2, vol), leastHalfSpread*vol)
			continue
		}
		if scatter == nil {
			scatter = scatters(s)
		}
		halves[i] = vol * min(max(localNoise(scatter, i), leastNoise), mostNoise)
	}
	return halves
}

// scatters returns, for each vol with two neighbours on either side, its relative
// distance from the cubic through those, scaled to estimate the noise in one vol.
func scatters(s fit.Slice) []float64 {
	scatter := []float64{}
	for i := 2; i+2 < len(s.K); i++ {
		neighbours := [...]int{i - 2, i - 1, i + 1, i + 2}
		miss, norm := math.Log(s.Vol[i]), 1.0
		for _, a := range neighbours {
			weight := 1.0
			for _, b := range neighbours {
				if a != b {
					weight *= (s.K[i] - s.K[b]) / (s.K[a] - s.K[b])
				}
			}
			miss -= weight * math.Log(s.Vol[a])
			norm += weight * weight
		}
		scatter = append(scatter, math.Abs(miss)/math.Sqrt(norm))
	}
	return scatter
}

// localNoise returns a robust standard deviation from the scatter around quote i.
func localNoise(scatter []float64, i int) float64 {
	const (
		window          = 15
		medianOverSigma = 0.6745
	)
	if len(scatter) == 0 {
		return 0
	}
	var near [window]float64
	start := max(min(i-2-window/2, len(scatter)-window), 0)
	return median(near[:copy(near[:], scatter[start:])]) / medianOverSigma
}
