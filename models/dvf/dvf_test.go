package dvf_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/skewline/skewline/models/dvf"
)

// Left alone, this parabola would give a vol of 510% at five times the forward.
func Example() {
	smile := dvf.Smile{Beta0: 0.85, Beta1: -0.9, Beta2: 0.35, Low: 0.7, High: 1.2, T: 1}
	for _, moneyness := range []float64{0.8, 1, 5} {
		fmt.Printf("%.1f%%\n", 100*math.Sqrt(smile.TotalVariance(math.Log(moneyness))))
	}
	// Output:
	// 35.4%
	// 30.0%
	// 21.4%
}

func TestWings(t *testing.T) {
	const h = 1e-6
	smile := dvf.Smile{Beta0: 0.85, Beta1: -0.9, Beta2: 0.35, Low: 0.7, High: 1.2, T: 1}
	for _, end := range []float64{math.Log(smile.Low), math.Log(smile.High)} {
		if kink := smile.TotalVariance(end-h) - 2*smile.TotalVariance(end) + smile.TotalVariance(end+h); math.Abs(kink) > 10*h*h {
			t.Errorf("a kink of %g at %g", kink, end)
		}
	}
	if far, end := smile.TotalVariance(1000), smile.TotalVariance(math.Log(smile.High)); math.Abs(far/end-0.5) > 1e-12 {
		t.Errorf("the falling wing goes from %g to %g", end, far)
	}
	steep := dvf.Smile{Beta0: 4.6, Beta1: -9.5, Beta2: 5.05, Low: 0.7, High: 1.4, T: 2}
	for _, k := range []float64{-1000, 1000} {
		if slope := steep.TotalVariance(k) / 1000; !(slope > 0 && slope < 2) {
			t.Errorf("the slope at %g is %g", k, slope)
		}
	}
}

func TestValidateFindsANegativeVol(t *testing.T) {
	for _, s := range []dvf.Smile{{}, {Beta0: 0.99, Beta1: -2, Beta2: 1, Low: 0.5, High: 2, T: 1}, {Beta0: 0.3, Beta1: -0.2, Low: 0.5, High: 2, T: 1}} {
		if s.Validate() == nil {
			t.Errorf("%+v passed", s)
		}
	}
}

func TestSurface(t *testing.T) {
	s := dvf.Surface{
		A:      [6]float64{0.8, -0.009, 3e-5, -0.05, 0.01, 2e-4},
		Ranges: []dvf.Range{{T: 1, Forward: 100, Low: 0.8, High: 1.2}, {T: 3, Forward: 121, Low: 0.6, High: 1.4}},
	}
	vol := func(at, moneyness float64) float64 { return math.Sqrt(s.TotalVariance(at, math.Log(moneyness)) / at) }
	const strike = 0.9 * 110 // the forward at two years is 110
	if want := 0.8 - 0.009*strike + 3e-5*strike*strike - 0.05*2 + 0.01*4 + 2e-4*strike*2; math.Abs(vol(2, 0.9)-want) > 1e-14 {
		t.Errorf("got %g, want %g", vol(2, 0.9), want)
	}
	if math.Abs(vol(0.01, 0.9)-vol(1, 0.9)) > 1e-14 || math.Abs(vol(30, 2)-vol(3, 2)) > 1e-14 {
		t.Error("the vol is not held outside the expiries")
	}
	if s.Validate() != nil || (dvf.Surface{}).Validate() == nil {
		t.Error("Validate is wrong")
	}
}
