package sabr_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/skewline/skewline/models/sabr"
)

func Example() {
	smile := sabr.Smile{Alpha: 2.5, Beta: 0.5, Rho: -0.6, Nu: 0.8, Forward: 100, T: 2}
	fmt.Printf("%.2f%% %v\n", 100*math.Sqrt(smile.TotalVariance(0)/smile.T), smile.Holds(0))
	// Output: 25.51% true
}

func vol(s sabr.Smile, strike float64) float64 {
	return math.Sqrt(s.TotalVariance(math.Log(strike/s.Forward)) / s.T)
}

// Obłój's term is Hagan's at the money and for a beta of 1, so there the values
// are those of QuantLib 1.29's sabrVolatility.
func TestAgainstQuantLib(t *testing.T) {
	lognormal := sabr.Smile{Alpha: 0.25, Beta: 1, Rho: -0.6, Nu: 0.8, Forward: 100, T: 2}
	for strike, want := range map[float64]float64{
		50: 0.42889582523258657, 90: 0.2738597422794295, 100: 0.24726666666666666, 130: 0.21005420251025197, 300: 0.32221692938179064,
	} {
		if got := vol(lognormal, strike); math.Abs(got-want) > 1e-14 {
			t.Errorf("strike %g: got %v, want %v", strike, got, want)
		}
	}
	if got := vol(sabr.Smile{Alpha: 2.5, Beta: 0.5, Rho: -0.6, Nu: 0.8, Forward: 100, T: 2}, 100); math.Abs(got-0.2550921875) > 1e-14 {
		t.Errorf("at the money: got %v", got)
	}
}

// published is the formula as Obłój writes it, with no care for cancellation.
func published(s sabr.Smile, strike float64) float64 {
	f, rest := s.Forward, 1-s.Beta
	z := s.Nu / s.Alpha * (math.Pow(f, rest) - math.Pow(strike, rest)) / rest
	leading := s.Nu * math.Log(f/strike) / math.Log((math.Sqrt(1-2*s.Rho*z+z*z)+z-s.Rho)/(1-s.Rho))
	mean := math.Pow(f*strike, rest/2)
	return leading * (1 + s.T*(rest*rest*s.Alpha*s.Alpha/(24*mean*mean)+s.Rho*s.Nu*s.Alpha*s.Beta/(4*mean)+(2-3*s.Rho*s.Rho)*s.Nu*s.Nu/24))
}

func TestAgainstThePublishedFormula(t *testing.T) {
	for _, rho := range []float64{-0.9, 0, 0.7} {
		s := sabr.Smile{Alpha: 1, Beta: 0.7, Rho: rho, Nu: 0.8, Forward: 100, T: 2}
		for _, strike := range []float64{1, 60, 99.9, 99.98, 100.02, 100.5, 140, 1000} {
			if got, want := vol(s, strike), published(s, strike); math.Abs(got/want-1) > 1e-10 {
				t.Errorf("rho %g, strike %g: got %v, want %v", rho, strike, got, want)
			}
		}
	}
}

func TestNeverNegative(t *testing.T) {
	var negative int
	for _, beta := range []float64{0, 0.5, 0.999} {
		for _, rho := range []float64{-0.95, 0.95} {
			s := sabr.Smile{Alpha: 0.2 * math.Pow(100, 1-beta), Beta: beta, Rho: rho, Nu: 1.5, Forward: 100, T: 15}
			for _, k := range []float64{-700, -15, -1, 0.01, 1, 15, 700} {
				raw := published(s, 100*math.Exp(k))
				if w := s.TotalVariance(k); !(w > 0) || math.IsInf(w, 0) || raw < 0 && s.Holds(k) {
					t.Errorf("%+v at %g: total variance %g, and the published vol is %g", s, k, w, raw)
				}
				if raw < 0 {
					negative++
				}
			}
		}
	}
	if negative == 0 {
		t.Error("the published formula was never negative")
	}
}

func TestValidate(t *testing.T) {
	s := sabr.Smile{Alpha: 1, Beta: 0.7, Rho: 0.5, Nu: 0.8, Forward: 100, T: 2}
	good := s.Validate()
	if s.Rho = 1; good != nil || s.Validate() == nil {
		t.Errorf("got %v and %v", good, s.Validate())
	}
}
