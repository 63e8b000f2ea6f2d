package convexfit

import (
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/fit"
)

// Knots are even in asinh(k / deviation): dense near the money, and in the
// wings a fixed ratio apart.
var (
	knotStep     = float64(0.22)
	knotCentre   = float64(1.0)
	wingKnotStep = float64(2)
	wingKnots    = 2
	leastReach   = 3.0 // deviations either side that get dense knots, quoted or not

	// Expiries share knots until the deviation has changed by this factor,
	// so that two close ones can differ by next to nothing.
	sharedKnotRatio = 1.25
)

// expiry is one slice with its spline, and the penalties that fall on it alone
// or tie it to the expiry before.
type expiry struct {
	fit.Slice
	spline
	earlier   *expiry // nil for the first
	ordered   bool    // variance must rise from earlier
	variance  float64 // at the money, read off the quotes
	deviation float64 // its square root
	lowest    float64 // total variance among the quotes

	quotes    []quote
	floors    []floor
	densities []densityFloor
}

// layOut gives each slice its knots and its place among the unknowns.
func layOut(input fit.Input) []*expiry {
	expiries := make([]*expiry, len(input.Slices))
	var earlier *expiry
	var unit, left, right float64
	offset := 0
	for i, slice := range input.Slices {
		e := &expiry{Slice: slice, earlier: earlier, ordered: i > 0 && !input.IgnoreCalendar}
		vol, lowest := volNearMoney(slice), slices.Min(slice.Vol)
		e.variance, e.lowest = vol*vol*slice.T, lowest*lowest*slice.T
		e.deviation = math.Sqrt(e.variance)
		if e.deviation > unit*sharedKnotRatio || e.deviation < unit/sharedKnotRatio {
			unit = e.deviation
		}
		// An expiry must clear the earlier ones wherever they are quoted.
		if !e.ordered {
			left, right = 0, 0
		}
		left = min(left, slice.K[0], -leastReach*unit)
		right = max(right, slice.K[len(slice.K)-1], leastReach*unit)
		below := knotsOutTo(-left, unit)
		slices.Reverse(below)
		for j := range below {
			below[j] = -below[j]
		}
		e.spline = newSpline(slices.Concat(below, []float64{0}, knotsOutTo(right, unit)), offset)
		offset += e.size()
		expiries[i], earlier = e, e
	}
	return expiries
}

// knotsOutTo returns positive knots that cover reach, and a few sparse ones
// beyond, over which the smile can bend into its straight wing.
func knotsOutTo(reach, unit float64) []float64 {
	unit *= knotCentre
	var knots []float64
	step := 0.0
	for range int(math.Ceil(math.Asinh(reach/unit) / knotStep)) {
		step++
		knots = append(knots, unit*math.Sinh(step*knotStep))
	}
	for range wingKnots {
		step += wingKnotStep
		knots = append(knots, unit*math.Sinh(step*knotStep))
	}
	return knots
}

// volNearMoney interpolates the mids at k = 0, or takes the nearest. Among
// many quotes it takes a median, so that one wild quote does not set the scale.
func volNearMoney(s fit.Slice) float64 {
	const side = 3
	i, _ := slices.BinarySearch(s.K, 0)
	switch {
	case i == 0:
		return s.Vol[0]
	case i == len(s.K):
		return s.Vol[i-1]
	}
	var chords []float64
	for n := range min(side, i, len(s.K)-i) {
		a, b := i-1-n, i+n
		chords = append(chords, (s.Vol[a]*s.K[b]-s.Vol[b]*s.K[a])/(s.K[b]-s.K[a]))
	}
	if len(s.K) < 10*side {
		return chords[0]
	}
	return median(chords)
}

// median sorts values, and takes the lower of two middle ones.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// beyondQuotes reports whether k lies outside the quoted strikes.
func (e *expiry) beyondQuotes(k float64) bool { return k < e.K[0] || k > e.K[len(e.K)-1] }

// gap is the share of the expiry's life that comes after the expiry before.
func (e *expiry) gap() float64 { return 1 - e.earlier.T/e.T }

// samplesPerPiece is the number of points in each interval between knots at
// which roughness is summed and the rules are first imposed.
var samplesPerPiece = 3

// samples yields those points, each with the width that it stands for.
func (s *spline) samples(yield func(k, width float64) bool) {
	for p, start := range s.knots[:len(s.pieces)] {
		width := (s.knots[p+1] - start) / float64(samplesPerPiece)
		for i := range samplesPerPiece {
			if !yield(start+(float64(i)+0.5)*width, width) {
				return
			}
		}
	}
}
