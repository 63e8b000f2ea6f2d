// Package sabr is the SABR smile: the implied vol expansion of Hagan, Kumar,
// Lesniewski and Woodward, with Obłój's correction to its leading term.
package sabr

import (
	"math"

	"github.com/skewline/skewline/internal/hagan"
)

// farthest is the log-moneyness beyond which the vol is held flat, long before
// the expansion's powers of the strike overflow.
const farthest = 20

// Smile is one expiry of the model
//
//	dF = α·F^Beta·dW,  dα = Nu·α·dZ,  dW·dZ = Rho·dt
//
// with α starting at Alpha, which is in the units of Forward^(1−Beta). The
// expansion is accurate while Nu²·T is small. It is not free of arbitrage: at
// long expiries its density turns negative at low strikes.
type Smile struct {
	Alpha   float64 `json:"alpha"`
	Beta    float64 `json:"beta"`
	Rho     float64 `json:"rho"`
	Nu      float64 `json:"nu"`
	Forward float64 `json:"forward"`
	T       float64 `json:"t"`
}

// TotalVariance returns vol² × T at log-moneyness k. It is positive and finite
// at every k, for Alpha > 0, 0 ≤ Beta ≤ 1 and |Rho| < 1.
func (s Smile) TotalVariance(k float64) float64 {
	parameters, strike := s.at(k)
	vol, _ := parameters.Vol(&strike)
	return vol * vol * s.T
}

// Holds reports whether TotalVariance is the published expansion at k. It is not
// where the expansion's time correction takes away more than half of the vol, on
// its way to a negative one. There the correction is bent to stay positive, and
// the vol says little about the SABR process.
func (s Smile) Holds(k float64) bool {
	parameters, strike := s.at(k)
	factor, _ := parameters.Factor(&strike)
	return factor >= hagan.LeastFactor && math.Abs(k) <= farthest
}

func (s Smile) at(k float64) (hagan.Parameters, hagan.Strike) {
	alpha := s.Alpha * math.Pow(s.Forward, s.Beta-1)
	return hagan.Parameters{Alpha: alpha, Beta: s.Beta, Rho: s.Rho, Nu: s.Nu, T: s.T},
		hagan.NewStrike(min(max(k, -farthest), farthest), s.Beta)
}
