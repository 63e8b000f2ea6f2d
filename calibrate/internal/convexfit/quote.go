package convexfit

import "math"

const (
	// aim is the share of the way from mid to bid or ask at which the wall starts.
	aim = 0.85

	// wallForce is the most that a wall pushes. It fades beyond a miss of fadingMiss half-spreads.
	wallForce  = 300
	fadingMiss = 0.5

	// Neighbouring mids err together, so an expiry's count for at most this many.
	independentMids = 100

	// maxLean bounds the factor by which a quote's weight changes its pull to the mid.
	maxLean = 4.0

	// outlier is the miss, in units of noise, from which a bare vol loses weight.
	outlier = 4

	// firstNoise is the least relative noise in a bare variance at the first step.
	// It shrinks as the walls stiffen.
	firstNoise = 0.01
)

// quote is the penalty on one vol. Its value is total variance in units of the
// half-spread, or of the noise where there is no spread. A weak spring pulls
// it to the mid, and a stiff wall keeps it between low and high.
type quote struct {
	form
	mid, low, high float64
	half           float64 // the unit, in vol
	lean           float64 // the spring at its strongest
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
// with a bounded force, and once fading is on a spread pushes with one that falls
// with the distance, so that one bad quote is given up and not its neighbours too.
func (q *quote) reweigh(wall, trust float64, fading bool) {
	if q.bare {
		q.spring = trust * q.bareLean(wall) / max(1, math.Abs(q.value-q.mid)/outlier)
		return
	}
	miss := max(q.low-q.value, q.value-q.high)
	if miss <= 0 {
		q.spring, q.wall = trust*q.lean, trust*wall
		return
	}
	force := float64(wallForce)
	if far := miss / fadingMiss; fading && far > 1 {
		force /= far * far * far
	}
	q.spring, q.wall = trust*q.lean/(1+miss*miss), trust*min(wall, force/miss)
}

// release leaves only the spring, for the first step.
func (q *quote) release(trust float64) {
	q.spring, q.wall = trust*q.lean, 0
	if q.bare {
		q.spring = trust * q.bareLean(firstQuoteWall)
	}
}

func (q *quote) bareLean(wall float64) float64 {
	return min(q.lean, wall/(firstNoise*firstNoise*q.mid*q.mid))
}

func (e *expiry) addQuotes() {
	halves := halfSpreads(e.Slice)
	scaled := make([]float64, len(halves))
	for i, half := range halves {
		scaled[i] = e.Weight[i] * half * half
	}
	typical := median(scaled)
	share := min(1, independentMids/float64(len(e.K)))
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
		e.quotes[i] = q
	}
}
