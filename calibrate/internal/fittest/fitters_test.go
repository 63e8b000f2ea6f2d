package fittest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/skewline/skewline/calibrate/internal/dvffit"
	"github.com/skewline/skewline/calibrate/internal/essvifit"
	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/calibrate/internal/fittest"
	"github.com/skewline/skewline/calibrate/internal/hestonfit"
	"github.com/skewline/skewline/calibrate/internal/sabrfit"
	"github.com/skewline/skewline/calibrate/internal/svifit"
	"github.com/skewline/skewline/models/dvf"
	"github.com/skewline/skewline/models/essvi"
	"github.com/skewline/skewline/models/sabr"
	"github.com/skewline/skewline/models/svi"
	"github.com/skewline/skewline/surface"
)

var fitters = map[string]func(context.Context, fit.Input) (fit.Output, error){
	"svi": svifit.Fit, "sabr": sabrfit.Fit, "essvi": essvifit.Fit, "dvf": dvffit.Fit, "heston": hestonfit.Fit,
	"dfw0": dvffit.FitDFW0, "dfw1": dvffit.FitDFW1, "dfw2": dvffit.FitDFW2, "dfw3": dvffit.FitDFW3,
}

func ordinary() fit.Input {
	return fit.Input{Slices: []fit.Slice{fittest.Skewed(0.25, 0.24, 30), fittest.Skewed(0.27, 0.232, 9), fittest.Skewed(1, 0.2, 70)}}
}

func TestSameNumbersAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, fitter := range fitters {
		var got [2]string
		for i, threads := range []int{1, 4} {
			runtime.GOMAXPROCS(threads)
			out, err := fitter(t.Context(), ordinary())
			if err != nil || !out.Slices[0].Converged {
				t.Fatalf("%s: %v, %+v", name, err, out.Slices)
			}
			got[i] = fmt.Sprint(out)
		}
		if got[0] != got[1] {
			t.Errorf("%s:\n%s\n%s", name, got[0], got[1])
		}
	}
}

func TestCancelledAndEmpty(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, fitter := range fitters {
		if _, err := fitter(ctx, ordinary()); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
		if _, err := fitter(t.Context(), fit.Input{}); err == nil {
			t.Errorf("%s fitted nothing", name)
		}
	}
}

func TestExpiryWithTwoQuotes(t *testing.T) {
	in := ordinary()
	in.Slices[1] = fittest.Skewed(0.5, 0.22, 2)
	for name, fitter := range fitters {
		out, err := fitter(t.Context(), in)
		if err != nil {
			t.Fatal(name, err)
		}
		refused := out.Slices[1].Err
		if bySlice := name == "svi" || name == "sabr" || name == "dvf"; bySlice != (refused != nil) ||
			bySlice && !strings.Contains(refused.Error(), "this expiry has 2") {
			t.Errorf("%s: %v", name, refused)
		}
		if vol := math.Sqrt(out.Shape.TotalVariance(0.5, 0) / 0.5); math.Abs(vol-0.22) > 0.03 {
			t.Errorf("%s: the vol there is %g", name, vol)
		}
	}
}

func TestWildQuotesGivePositiveVolsOrAReason(t *testing.T) {
	for name, fitter := range fitters {
		random, trials, fitted := rand.New(rand.NewPCG(1, 2)), 150, 0
		if name == "heston" {
			trials = 8
		}
		for trial := range trials {
			in := fit.Input{Slices: fittest.Wild(random), PinATM: trial%3 == 0, EquityLimits: trial%2 == 0}
			out, err := fitter(t.Context(), in)
			if err != nil {
				if !strings.Contains(err.Error(), "too few quotes") {
					t.Errorf("%s, trial %d: %v", name, trial, err)
				}
				continue
			}
			fitted++
			for range 40 {
				at, k := 1e-4*math.Pow(3e5, random.Float64()), math.Sinh(7*(2*random.Float64()-1))/10
				if w := out.Shape.TotalVariance(at, k); !(w > 0) || math.IsInf(w, 0) {
					t.Errorf("%s, trial %d: total variance %g at t %g, k %g of %+v", name, trial, w, at, k, out.Shape)
					break
				}
			}
		}
		if fitted < trials/3 {
			t.Errorf("%s fitted only %d of %d", name, fitted, trials)
		}
	}
}

// A standard error should be the spread of its parameter over repeated noise.
func TestStandardErrorsMatchSimulation(t *testing.T) {
	const noise, trials = 2e-4, 200
	for name, truth := range map[string]surface.Smile{
		"svi":   svi.Smile{A: 0.02, B: 0.1, Rho: -0.5, M: 0.05, Sigma: 0.15},
		"sabr":  sabr.Smile{Alpha: 2, Beta: 0.5, Rho: -0.3, Nu: 0.6, Forward: 100, T: 1},
		"essvi": essvi.Slice{Theta: 0.04, Psi: 0.15, Rho: -0.5},
		"dvf":   dvf.Smile{Beta0: 0.6, Beta1: -0.6, Beta2: 0.2, Low: 0.1, High: 9, T: 1},
		"dfw1":  dvf.Smile{Beta0: 0.6, Beta1: -0.6, Beta2: 0.2, Low: 0.1, High: 9, T: 1},
	} {
		random := rand.New(rand.NewPCG(3, 4))
		values, errs := map[string][]float64{}, map[string][]float64{}
		for range trials {
			s := fittest.Sample(1, -0.6, 0.5, 40, func(k float64) float64 {
				return math.Pow(math.Sqrt(truth.TotalVariance(k))+noise*random.NormFloat64(), 2)
			})
			out, err := fitters[name](t.Context(), fit.Input{Slices: []fit.Slice{s}})
			if err != nil {
				t.Fatal(name, err)
			}
			for _, p := range append(out.Parameters, out.Slices[0].Parameters...) {
				values[p.Name], errs[p.Name] = append(values[p.Name], p.Value), append(errs[p.Name], p.StdErr)
			}
		}
		for parameter := range values {
			if ratio := stat.Mean(errs[parameter], nil) / stat.StdDev(values[parameter], nil); !(math.Abs(ratio-1) < 0.2) {
				t.Errorf("%s %s: the standard error is %.2f of the spread", name, parameter, ratio)
			}
		}
	}
}

func BenchmarkFit(b *testing.B) {
	var in fit.Input
	for i := range 40 {
		in.Slices = append(in.Slices, fittest.Skewed(0.01*math.Pow(1.15, float64(i)), 0.2, 200))
	}
	for _, name := range []string{"dvf", "sabr", "svi", "essvi", "heston"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := fitters[name](b.Context(), in); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
