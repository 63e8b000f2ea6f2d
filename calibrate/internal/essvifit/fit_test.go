package essvifit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/calibrate/internal/fittest"
	"github.com/skewline/skewline/internal/leastsq"
	"github.com/skewline/skewline/models/essvi"
)

var truth = essvi.Surface{Slices: []essvi.Slice{
	{T: 0.1, Theta: 0.005, Psi: 0.06, Rho: -0.5}, {T: 0.5, Theta: 0.022, Psi: 0.13, Rho: -0.6}, {T: 2, Theta: 0.08, Psi: 0.24, Rho: -0.7},
}}

func sample(counts ...int) (in fit.Input) {
	for i, s := range truth.Slices {
		in.Slices = append(in.Slices, fittest.Sample(s.T, -2*math.Sqrt(s.Theta), math.Sqrt(s.Theta), counts[i], s.TotalVariance))
	}
	return in
}

func TestGradient(t *testing.T) {
	x := []float64{-2, -3, -2.5, 0.5, 0.2, 0.3, 3, 0.1, 0.2} // the last slice breaks both butterfly limits
	for _, slices := range [][]fit.Slice{sample(9, 2, 9).Slices, sample(1, 1, 1).Slices[:1]} {
		if gap := leastsq.GradientError(newProblem(slices).leastSquares(), x[:perSlice*len(slices)]); gap > 1e-5 {
			t.Errorf("%d slices: off by %g", len(slices), gap)
		}
	}
}

func TestRecoversItsParameters(t *testing.T) {
	for _, in := range []fit.Input{sample(9, 3, 40), {Slices: sample(9, 9, 9).Slices, IgnoreCalendar: true}} {
		out, err := Fit(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range truth.Slices {
			if got := out.Slices[i]; !got.Converged || !floats.EqualApprox(fittest.Values(got.Parameters), []float64{want.Theta, want.Psi, want.Rho}, 1e-8) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	}
}

func TestSmallSliceBorrowsItsShape(t *testing.T) {
	for _, count := range []int{1, 2} {
		in := sample(9, count, 9)
		out, err := Fit(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		own, unseen := fittest.RMSE(out.Shape, in.Slices[1]), fittest.RMSE(out.Shape, sample(9, 9, 9).Slices[1])
		if own > 1e-4 || unseen > 0.005 || len(out.Notes) != 1 {
			t.Errorf("%d quotes: RMSE %g on them and %g on the whole smile, notes %q", count, own, unseen, out.Notes)
		}
	}
}

// The model's own tests show that Check rules out arbitrage at every time.
func TestNoArbitrageWhateverTheQuotes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		out, err := Fit(t.Context(), fit.Input{Slices: fittest.Wild(random)})
		if err == nil {
			err = out.Shape.(essvi.Surface).Check()
		}
		if err != nil {
			t.Errorf("trial %d: %v", trial, err)
		}
	}
}

func TestFallingVarianceIsFlagged(t *testing.T) {
	out, err := Fit(t.Context(), fit.Input{Slices: []fit.Slice{fittest.Skewed(0.25, 0.5, 11), fittest.Skewed(0.5, 0.2, 11)}})
	if err != nil {
		t.Fatal(err)
	}
	if later := out.Slices[1].Parameters[0]; !later.AtBound || later.Value <= out.Slices[0].Parameters[0].Value {
		t.Errorf("got %+v", out.Slices)
	}
}
