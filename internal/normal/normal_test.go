package normal

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func TestErfcxMatchesTheStandardLibrary(t *testing.T) {
	for x := -5.0; x <= 25; x += 1.0 / 16 { // these squares are exact
		if got, want := Erfcx(x), math.Exp(x*x)*math.Erfc(x); !near(got, want, 2e-15) {
			t.Errorf("Erfcx(%v) = %v, want %v", x, got, want)
		}
	}
	for _, x := range []float64{1e4, 1e8, 1e10, 1e200} {
		if got, want := Erfcx(x), (1-0.5/(x*x))/(x*math.SqrtPi); !near(got, want, 2e-15) {
			t.Errorf("Erfcx(%v) = %v, want %v", x, got, want)
		}
	}
}

func TestMillsDropIsTheIntegralOfTheSlope(t *testing.T) {
	for z := MillsFloor; z < 4; z += 0.25 {
		for _, width := range []float64{1e-15, 1e-6, 0.1, 1} {
			slope := func(u float64) float64 { return 1 - (z+u)*CDF(-z-u)/PDF(z+u) }
			if got, want := MillsDrop(z, width), quad.Fixed(slope, 0, width, 16, nil, 0); !near(got, want, 1e-13) {
				t.Errorf("MillsDrop(%v, %v) = %v, want %v", z, width, got, want)
			}
		}
	}
}

func TestInverseCDF(t *testing.T) {
	for x := -37.0; x < 2; x += 0.37 {
		if got := InverseCDF(CDF(x)); math.Abs(got-x) > 1e-13 {
			t.Errorf("InverseCDF(CDF(%v)) = %v", x, got)
		}
	}
	if !math.IsNaN(InverseCDF(1.5)) || !math.IsInf(InverseCDF(0), -1) {
		t.Errorf("InverseCDF is %v at 1.5 and %v at 0", InverseCDF(1.5), InverseCDF(0))
	}
}
