package histvol_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/skewline/skewline/models/histvol"
)

// The prices are those of the worked example in Hull's Options, Futures, and
// Other Derivatives, which gives 19.3%.
func ExampleEstimator_Vol() {
	vol, _ := histvol.Estimator{}.Vol([]float64{
		20.00, 20.10, 19.90, 20.00, 20.50, 20.25, 20.90, 20.90, 20.90, 20.75, 20.75,
		21.00, 21.10, 20.90, 20.90, 21.25, 21.40, 21.40, 21.25, 21.75, 22.00,
	})
	fmt.Printf("%.1f%%\n", 100*vol)
	// Output: 19.3%
}

func pricesFrom(returns ...float64) []float64 {
	prices := []float64{100}
	for _, r := range returns {
		prices = append(prices, prices[len(prices)-1]*math.Exp(r))
	}
	return prices
}

func TestSteadyGrowthHasVolOnlyWhenUncentred(t *testing.T) {
	prices := pricesFrom(0.01, 0.01, 0.01)
	centred, _ := histvol.Estimator{}.Vol(prices)
	uncentred, _ := histvol.Estimator{PeriodsPerYear: histvol.Weekly, Uncentred: true}.Vol(prices)
	if centred > 1e-12 || math.Abs(uncentred-0.01*math.Sqrt(52)) > 1e-12 {
		t.Errorf("centred %v, uncentred %v", centred, uncentred)
	}
}

func TestWeightedFavoursTheNewest(t *testing.T) {
	// The last two windows have root mean squares of 0.05/√2 and 0.04.
	got, err := histvol.Estimator{PeriodsPerYear: 1, Uncentred: true}.Weighted(pricesFrom(0.5, 0.03, 0.04, -0.04), 2, 2)
	if want := (0.05/math.Sqrt2 + 2*0.04) / 3; err != nil || math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestBadSeriesAreRefused(t *testing.T) {
	for _, prices := range [][]float64{nil, {1, 2}, {1, 0, 2}, {1, math.NaN(), 2}} {
		if _, err := (histvol.Estimator{}).Vol(prices); err == nil {
			t.Errorf("%v gave no error", prices)
		}
	}
}
