package calibrate

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate/internal/convexfit"
	"github.com/skewline/skewline/calibrate/internal/dvffit"
	"github.com/skewline/skewline/calibrate/internal/essvifit"
	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/calibrate/internal/hestonfit"
	"github.com/skewline/skewline/calibrate/internal/sabrfit"
	"github.com/skewline/skewline/calibrate/internal/svifit"
	"github.com/skewline/skewline/calibrate/internal/vannavolgafit"
	"github.com/skewline/skewline/internal/robust"
	"github.com/skewline/skewline/surface"
)

// Model names a form of surface.
type Model string

// The models.
const (
	Auto       Model = "auto"        // chosen for the data at hand; the default
	Convex     Model = "convex"      // non-parametric, free of arbitrage
	ESSVI      Model = "essvi"       // three parameters an expiry, free of arbitrage
	SVI        Model = "svi"         // five an expiry, free of butterfly arbitrage
	SABR       Model = "sabr"        // Hagan's expansion for each expiry
	DVF        Model = "dvf"         // a quadratic in moneyness for each expiry
	DFW0       Model = "dfw0"        // Dumas, Fleming and Whaley: one vol
	DFW1       Model = "dfw1"        // a quadratic in strike
	DFW2       Model = "dfw2"        // with time and its cross term
	DFW3       Model = "dfw3"        // with the square of time
	Heston     Model = "heston"      // five parameters in all
	VannaVolga Model = "vanna-volga" // through three pillars an expiry
	Table      Model = "table"       // the vols as they are, linear between strikes
)

type fitter func(context.Context, fit.Input) (fit.Output, error)

var fitters = map[Model]fitter{
	Convex:     convexfit.Fit,
	ESSVI:      essvifit.Fit,
	SVI:        svifit.Fit,
	SABR:       sabrfit.Fit,
	DVF:        dvffit.Fit,
	DFW0:       dvffit.FitDFW0,
	DFW1:       dvffit.FitDFW1,
	DFW2:       dvffit.FitDFW2,
	DFW3:       dvffit.FitDFW3,
	Heston:     hestonfit.Fit,
	VannaVolga: vannavolgafit.Fit,
	Table:      tabulate,
}

func modelNames() string {
	var names []string
	for _, model := range slices.Sorted(maps.Keys(fitters)) {
		names = append(names, string(model))
	}
	return strings.Join(names, ", ")
}

// denseQuotes is the count for an expiry from which the quotes, not a formula,
// can be left to decide the shape of the smile.
const denseQuotes = 10

// choose picks a model for the slices and says why.
func choose(input []fit.Slice) (Model, string) {
	counts := make([]float64, len(input))
	for i, s := range input {
		counts[i] = float64(len(s.K))
	}
	typical := math.Round(robust.Median(counts))
	if typical >= denseQuotes {
		return Convex, fmt.Sprintf("a typical expiry has %g quotes, enough to shape a smile with no formula", typical)
	}
	return ESSVI, fmt.Sprintf("a typical expiry has %g quotes, too few to shape a smile without a formula", typical)
}

func tabulate(_ context.Context, input fit.Input) (fit.Output, error) {
	var shape surface.Smiles
	var fits []fit.SliceFit
	for _, s := range input.Slices {
		smile := surface.Table{T: s.T, Vols: s.Vol}
		for _, k := range s.K {
			smile.Moneyness = append(smile.Moneyness, math.Exp(k))
		}
		shape.T, shape.Smiles = append(shape.T, s.T), append(shape.Smiles, smile)
		fits = append(fits, fit.SliceFit{Converged: true})
	}
	return fit.Output{Shape: shape, Slices: fits}, nil
}
