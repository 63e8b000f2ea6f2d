// Package slicefit holds what the fitters of the parametric models share.
package slicefit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/internal/leastsq"
	"github.com/skewline/skewline/surface"
)

// ErrNoSlices is a fitter's answer to an empty input.
var ErrNoSlices = errors.New("there is no expiry to fit")

// Need says why a slice is too small for a model with so many parameters, or
// returns nil.
func Need(s fit.Slice, model string, parameters int) error {
	if len(s.K) >= parameters {
		return nil
	}
	return fmt.Errorf("too few quotes: %s needs %d strikes and this expiry has %d; essvi can use it", model, parameters, len(s.K))
}

// Join makes one shape of the smiles of the slices that were fitted. It fails if
// there is none.
func Join[S surface.Smile](in fit.Input, smiles []S, fits []fit.SliceFit) (fit.Output, error) {
	if len(fits) == 0 {
		return fit.Output{}, ErrNoSlices
	}
	var shape surface.Smiles
	for i, f := range fits {
		if f.Err == nil {
			shape.T, shape.Smiles = append(shape.T, in.Slices[i].T), append(shape.Smiles, smiles[i])
		}
	}
	if len(shape.T) == 0 {
		return fit.Output{Slices: fits}, fmt.Errorf("no expiry could be fitted; at t %.4g: %w", in.Slices[0].T, fits[0].Err)
	}
	return fit.Output{Shape: shape, Slices: fits}, nil
}

// VolAt interpolates the quotes linearly at log-moneyness k. Outside them it
// returns the nearest, and false.
func VolAt(s fit.Slice, k float64) (vol float64, inside bool) {
	next, found := slices.BinarySearch(s.K, k)
	switch {
	case found, next == 0:
		return s.Vol[next], found
	case next == len(s.K):
		return s.Vol[next-1], false
	}
	share := (k - s.K[next-1]) / (s.K[next] - s.K[next-1])
	return s.Vol[next-1] + share*(s.Vol[next]-s.Vol[next-1]), true
}

// Columns returns count vectors of one length, in one allocation.
func Columns(count, length int) [][]float64 {
	room, columns := make([]float64, count*length), make([][]float64, count)
	for j := range columns {
		columns[j] = room[j*length:][:length:length]
	}
	return columns
}

// Parameter reports a fitted number, given its gradient in the solver's variables.
func Parameter(name string, value float64, atBound bool, c leastsq.Covariance, gradient []float64) fit.Parameter {
	p := fit.Parameter{Name: name, Value: value, StdErr: math.NaN(), AtBound: atBound}
	if !atBound {
		p.StdErr = c.StdErrOf(gradient)
	}
	return p
}
