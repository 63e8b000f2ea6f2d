package essvi_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/essvi"
)

var example = essvi.Surface{Slices: []essvi.Slice{
	{T: 0.25, Theta: 0.01, Psi: 0.08, Rho: -0.5},
	{T: 1, Theta: 0.04, Psi: 0.16, Rho: -0.6},
}}

func Example() {
	surface := essvi.Surface{Slices: []essvi.Slice{
		{T: 0.25, Theta: 0.01, Psi: 0.08, Rho: -0.5},
		{T: 1, Theta: 0.04, Psi: 0.16, Rho: -0.6},
	}}
	fmt.Printf("%.1f%% %v\n", 100*math.Sqrt(surface.TotalVariance(0.5, 0)/0.5), surface.Check())
	// Output: 20.0% <nil>
}

// onTheEdge returns a surface in which each condition is often an equality.
func onTheEdge(random *rand.Rand) essvi.Surface {
	growth := func() float64 { return math.Exp(max(0, random.NormFloat64())) }
	var s essvi.Surface
	t, left, right, width := 0.0, 0.2*random.Float64(), 0.2*random.Float64(), 0.0
	for range 1 + random.IntN(5) {
		t, left, right = t+random.Float64(), min(left*growth(), 3.99), min(right*growth(), 3.99)
		width = max(width, left/4, right/4) * growth()
		s.Slices = append(s.Slices, essvi.Slice{T: t, Theta: width * (left + right) / 2, Psi: (left + right) / 2, Rho: (right - left) / (right + left)})
	}
	return s
}

func call(s essvi.Surface, t, strike float64) float64 {
	k := math.Log(strike)
	return black.OTMPrice(k, math.Sqrt(s.TotalVariance(t, k))) + max(1-strike, 0)
}

func TestCheckRulesOutArbitrageAtEveryTime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		s := onTheEdge(random)
		if err := s.Check(); err != nil {
			t.Fatal(err)
		}
		for range 100 {
			at := 2 * s.Slices[len(s.Slices)-1].T * random.Float64()
			scale := math.Sqrt(s.TotalVariance(at, 0))
			k := scale * math.Sinh(2*random.NormFloat64()) / 2
			if later := at * (1 + random.Float64()/10); s.TotalVariance(later, k) < s.TotalVariance(at, k)*(1-1e-12) || s.LocalVariance(at, k) < -1e-9 {
				t.Fatalf("%+v: calendar arbitrage at t %g, k %g", s, at, k)
			}
			if math.Abs(k) > 100 {
				continue
			}
			strike, step := math.Exp(k), math.Exp(k)*min(scale, 1)/20
			if s.Density(at, k) < 0 || call(s, at, strike-step)-2*call(s, at, strike)+call(s, at, strike+step) < -1e-14 {
				t.Fatalf("%+v: butterfly arbitrage at t %g, k %g", s, at, k)
			}
		}
	}
}

func TestDensityAndLocalVarianceMatchPrices(t *testing.T) {
	const h = 1e-4
	for _, at := range []float64{0.1, 0.6, 3} {
		for _, strike := range []float64{0.8, 1, 1.1} {
			density := (call(example, at, strike-h) - 2*call(example, at, strike) + call(example, at, strike+h)) / (h * h)
			dupire := (call(example, at+h, strike) - call(example, at-h, strike)) / (h * strike * strike * density)
			k := math.Log(strike)
			if d, v := example.Density(at, k), example.LocalVariance(at, k); math.Abs(d/density-1) > 1e-4 || math.Abs(v/dupire-1) > 1e-4 {
				t.Errorf("t %g, strike %g: got %g and %g, want %g and %g", at, strike, d, v, density, dupire)
			}
		}
	}
}

func TestCheckFindsEachBreach(t *testing.T) {
	for name, later := range map[string]essvi.Slice{
		"time":      {T: 0.2, Theta: 0.04, Psi: 0.16, Rho: -0.6},
		"butterfly": {T: 1, Theta: 3, Psi: 3, Rho: -0.6},
		"wing":      {T: 1, Theta: 0.04, Psi: 0.16, Rho: -0.9},
		"theta":     {T: 1, Theta: 0.009, Psi: 0.08, Rho: -0.5},
	} {
		if (essvi.Surface{Slices: []essvi.Slice{example.Slices[0], later}}).Check() == nil {
			t.Errorf("%s passed", name)
		}
	}
	if empty := (essvi.Surface{}); empty.Check() == nil || !math.IsNaN(empty.TotalVariance(1, 0)) {
		t.Error("an empty surface passed")
	}
}
