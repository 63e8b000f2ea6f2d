// Package convexfit fits a convex.Surface to all expiries at once.
//
// The unknowns are the B-spline coefficients of each expiry's total variance.
// Bids, asks and the calendar rule are then linear bounds, and only the
// butterfly rule is not linear. All enter one sum of penalties whose Hessian is
// banded, since an expiry meets only its neighbours. The rules are imposed at
// sample points; the surface is then proved, and each breach that the proof
// finds becomes another point. No surface is returned without its proof.
package convexfit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/models/convex"
)

// The range of total variance within which the penalties neither overflow nor vanish.
const leastQuoted, mostQuoted = 1e-30, 1e12

// Quotes that conflict wildly can keep the solver from settling. It then starts
// again with their force scaled by the next of these, which smooths the surface.
var trusts = [...]float64{1, 0.1, 1e-2, 1e-4, 1e-6}

// Fit returns a surface proved free of arbitrage. SliceFit.GivenUp lists the
// quotes that it leaves outside their spread, and the bare vols that hold an
// arbitrage and that it misses by far more than their noise.
func Fit(ctx context.Context, input fit.Input) (fit.Output, error) {
	if len(input.Slices) == 0 {
		return fit.Output{}, errors.New("the convex fit needs at least one expiry with a usable vol")
	}
	for _, s := range input.Slices {
		for _, vol := range s.Vol {
			if w := vol * vol * s.T; !(w >= leastQuoted && w <= mostQuoted) {
				return fit.Output{}, fmt.Errorf("a vol of %g at t %g is a total variance of %g, outside the %g to %g "+
					"that the convex fit can handle; check the units of the vols and times", vol, s.T, w, leastQuoted, mostQuoted)
			}
		}
	}
	for _, trust := range trusts {
		p, err := newProblem(ctx, input, trust)
		if err != nil {
			return fit.Output{}, err
		}
		proved, err := p.solve(ctx)
		if err != nil {
			return fit.Output{}, err
		}
		if proved {
			return p.output(), nil
		}
	}
	return fit.Output{}, errors.New("the convex fit found no surface free of arbitrage near these quotes; " +
		"check the forwards, the vols and the times to expiry, or try another model")
}

// surface reads the smiles off the coefficients. The penalties leave the wings
// straight and in order only to a tolerance; here they are made exactly so.
func (p *problem) surface() convex.Surface {
	shape := convex.Surface{IgnoreCalendar: p.ignoreCalendar}
	var left, right float64
	for _, e := range p.expiries {
		n := len(e.knots)
		smile := convex.Smile{
			T: e.T, K: e.knots,
			W: make([]float64, n), Slope: make([]float64, n), Curvature: make([]float64, n),
		}
		for i, k := range e.knots {
			// A variance that is not positive is left for the proof to find.
			smile.W[i] = max(e.at(p.x, k, 0), math.SmallestNonzeroFloat64)
			smile.Slope[i], smile.Curvature[i] = e.at(p.x, k, 1), e.at(p.x, k, 2)
		}
		if !e.ordered {
			left, right = 0, 0
		}
		left, right = min(left, smile.Slope[0]), max(right, smile.Slope[n-1])
		smile.Slope[0], smile.Slope[n-1] = left, right
		smile.Curvature[0], smile.Curvature[n-1] = 0, 0
		shape.Smiles = append(shape.Smiles, smile)
	}
	return shape
}

func (p *problem) output() fit.Output {
	shape := p.surface()
	out := fit.Output{Shape: shape, Slices: make([]fit.SliceFit, len(p.expiries))}
	for i, e := range p.expiries {
		out.Slices[i] = fit.SliceFit{Converged: true, GivenUp: e.givenUp(shape, i)}
	}
	if p.trust < 1 {
		out.Notes = []string{fmt.Sprintf("the quotes conflict so much that the convex fit settled only with %g times "+
			"its usual smoothing; check the forwards and look for stale quotes", math.Round(1/p.trust))}
	}
	return out
}
