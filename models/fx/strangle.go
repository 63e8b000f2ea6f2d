package fx

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/skewline/skewline/internal/solve"
	"github.com/skewline/skewline/models/black"
)

// The search for the smile butterflies, in vol.
const (
	strangleTolerance  = 1e-10
	strangleAcceptable = 1e-5 // a tail begins on a grid, which can leave a step this high in the misses
	butterflyBump      = 1e-7
	maxStrangleSteps   = 30
	maxHalvings        = 12
)

// Pillars are the strikes and vols that the quote fixes, by rising strike. A market strangle fixes them only
// together with a smile, which here is the vanna-volga smile through them.
func (q Quote) Pillars() ([]Pillar, error) {
	if !slices.ContainsFunc(q.Wings, func(w Wing) bool { return w.MarketStrangle }) {
		return q.pillarsAt(q.butterflies())
	}
	// Under a steep skew the smile butterflies lie far from the quoted ones, which may make no smile at all.
	var first error
	for _, lift := range []float64{0, 2, 4, -2} {
		start := q.butterflies()
		for i, wing := range q.Wings {
			if wing.MarketStrangle {
				start[i] += lift * wing.RiskReversal * wing.RiskReversal * (wing.Delta - liftPivot) / q.ATM
			}
		}
		pillars, err := q.solveStrangles(start)
		if err == nil {
			return pillars, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}

// liftPivot is about the delta at which a skew moves the smile butterfly neither up nor down.
const liftPivot = 0.15

func (q Quote) solveStrangles(butterflies []float64) ([]Pillar, error) {
	misses, err := q.strangleMisses(butterflies)
	if err != nil {
		return nil, err
	}
	for step, better := 0, true; better && step < maxStrangleSteps && floats.Norm(misses, 2) > strangleTolerance; step++ {
		butterflies, misses, better = q.newtonStep(butterflies, misses)
	}
	if miss := floats.Norm(misses, math.Inf(1)); !(miss < strangleAcceptable) {
		return nil, fmt.Errorf("no smile was found with these risk reversals and market strangles (the nearest misses "+
			"by %.3g points); check whether the butterflies are smile strangles", 100*miss)
	}
	return q.pillarsAt(butterflies)
}

// newtonStep moves the smile butterflies, by as much of Newton's step as brings the misses down.
func (q Quote) newtonStep(butterflies, misses []float64) (next, nextMisses []float64, better bool) {
	n := len(butterflies)
	slopes := mat.NewDense(n, n, nil)
	for j := range n {
		bumped := slices.Clone(butterflies)
		bumped[j] += butterflyBump
		column, err := q.strangleMisses(bumped)
		if err != nil {
			return butterflies, misses, false
		}
		floats.Sub(column, misses)
		floats.Scale(1/butterflyBump, column)
		slopes.SetCol(j, column)
	}
	var step mat.VecDense
	if step.SolveVec(slopes, mat.NewVecDense(n, misses)) != nil {
		return butterflies, misses, false
	}
	next = make([]float64, n)
	for halvings := range maxHalvings {
		floats.AddScaledTo(next, butterflies, -math.Ldexp(1, -halvings), step.RawVector().Data)
		if trial, err := q.strangleMisses(next); err == nil && floats.Norm(trial, 2) < floats.Norm(misses, 2) {
			return next, trial, true
		}
	}
	return butterflies, misses, false
}

// strangleMisses builds the smile with the given smile butterflies, and returns by how much each wing's
// butterfly on it exceeds the quoted one.
func (q Quote) strangleMisses(butterflies []float64) ([]float64, error) {
	pillars, err := q.pillarsAt(butterflies)
	if err != nil {
		return nil, err
	}
	smile, err := q.smileThrough(pillars)
	if err != nil {
		return nil, err
	}
	misses := slices.Clone(butterflies)
	for i, wing := range q.Wings {
		if wing.MarketStrangle {
			if misses[i], err = q.marketStrangle(wing, q.volOf(smile)); err != nil {
				return nil, err
			}
		}
		misses[i] -= wing.Butterfly
	}
	return misses, nil
}

// marketStrangle is the single vol that gives the quoted strangle its premium on a smile, less the quoted
// at-the-money vol.
func (q Quote) marketStrangle(wing Wing, vol func(strike float64) float64) (float64, error) {
	var legs [2]black.Option
	var premium float64
	for i, side := range []black.Type{black.Put, black.Call} {
		strike, err := q.Forward.Strike(q.DeltaConvention, float64(side)*wing.Delta, q.ATM+wing.Butterfly)
		if err != nil {
			return 0, err
		}
		legs[i] = q.Forward.Option(side, strike)
		premium += legs[i].Price(vol(strike))
	}
	excess := func(vol float64) float64 { return legs[0].Price(vol) + legs[1].Price(vol) - premium }
	single, err := solve.Root(excess, 0, 2*(vol(legs[0].Strike)+vol(legs[1].Strike)))
	if err != nil {
		return 0, fmt.Errorf("the %.4g-delta strangle has no vol on the smile: %w", 100*wing.Delta, err)
	}
	return single - q.ATM, nil
}
