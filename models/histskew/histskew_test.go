package histskew_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/histskew"
)

// walk returns synthetic closes whose log returns are normal, with a drift, but for
// a fall of a given size on one day in a hundred.
func walk(count int, drift, deviation, fall float64) []float64 {
	random, closes := rand.New(rand.NewPCG(1, 2)), make([]float64, count)
	var level float64
	for i := range closes {
		if level += drift + deviation*random.NormFloat64(); i%100 == 0 {
			level -= fall
		}
		closes[i] = 100 * math.Exp(level)
	}
	return closes
}

// A history with crashes makes low strikes dearer.
func Example() {
	week, err := histskew.New(walk(5000, 0.0008, 0.01, 0.08), 5, 1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(week.TotalVariance(-0.05) > 1.5*week.TotalVariance(0.05))
	// Output: true
}

// Girsanov: a change of drift leaves the vol of a lognormal walk alone.
func TestLognormalHistoryGivesItsOwnVol(t *testing.T) {
	for _, growth := range []float64{0.998, 1.004} {
		d, err := histskew.New(walk(40000, 0.001, 0.01, 0), 4, growth)
		if err != nil {
			t.Fatal(err)
		}
		for _, k := range []float64{-0.04, -0.01, 0, 0.04} {
			if got := math.Sqrt(d.TotalVariance(k)); math.Abs(got/0.02-1) > 0.025 {
				t.Errorf("growth %g, k %g: total vol %g, want 0.02", growth, k, got)
			}
		}
		if got := d.Quantile(0.8413); math.Abs(got-0.0198) > 0.001 {
			t.Errorf("one deviation up is at %g", got)
		}
	}
}

// With two outcomes the forward alone fixes the probabilities, whatever the history's.
func TestTwoOutcomesPriceAsABinomialTree(t *testing.T) {
	closes := []float64{1}
	for i := range 3000 {
		closes = append(closes, closes[i]*[]float64{1.1, 1.1, 0.9}[i%3])
	}
	d, err := histskew.New(closes, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	if got := black.OTMPrice(0, math.Sqrt(d.TotalVariance(0))); math.Abs(got-0.05) > 0.001 {
		t.Errorf("the call is worth %g, want half of 0.1", got)
	}
}

func TestPricesAreConvexAcrossTheForward(t *testing.T) {
	d, err := histskew.New(walk(600, 0.001, 0.01, 0.1), 20, 1.002)
	if err != nil {
		t.Fatal(err)
	}
	call := func(strike float64) float64 {
		return black.OTMPrice(math.Log(strike), math.Sqrt(d.TotalVariance(math.Log(strike)))) + max(1-strike, 0)
	}
	for strike := 0.5; strike < 1.5; strike += 0.004 {
		if butterfly := call(strike-0.004) - 2*call(strike) + call(strike+0.004); !(butterfly > -1e-14) {
			t.Errorf("the butterfly at %g is worth %g", strike, butterfly)
		}
	}
	if left, right := d.TotalVariance(-1e-12), d.TotalVariance(0); math.Abs(left/right-1) > 1e-9 {
		t.Errorf("the put gives %g and the call %g", left, right)
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		closes []float64
		steps  int
	}{
		"needs a history of 106": {walk(100, 0, 0.01, 0), 21},
		"all the same":           {walk(100, 0, 0, 0), 2},
		"too few lie":            {walk(500, 0.01, 0.001, 0), 20},
		"close 2 is 0":           {[]float64{1, 0, 1, 1, 1, 1, 1}, 1},
		"must both be positive":  {walk(100, 0, 0.01, 0), 0},
	} {
		if _, err := histskew.New(c.closes, c.steps, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
