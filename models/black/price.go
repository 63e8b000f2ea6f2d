package black

import (
	"math"

	"github.com/skewline/skewline/internal/normal"
)

// With x = |k|, total vol s and z = x/s − s/2, the out-of-the-money price as a share of its upper bound
// min(1, eᵏ) is
//
//	share = φ(z)·(R(z) − R(z+s)) = 1 − φ(z)·(R(−z) + R(z+s))
//
// where R is the Mills ratio. The first form keeps its digits however small the price is, and the second
// however close it comes to the bound.

// OTMPrice is the undiscounted price, per unit of forward, of the option that is out of the money at
// log-moneyness k: the put below zero and the call from zero up. It is NaN for a negative total vol.
func OTMPrice(k, totalVol float64) float64 {
	exponent, factor := splitPrice(k, totalVol)
	return math.Exp(exponent) * factor
}

// LogOTMPrice is the logarithm of [OTMPrice]. It stays accurate where the price itself underflows.
func LogOTMPrice(k, totalVol float64) float64 {
	exponent, factor := splitPrice(k, totalVol)
	return exponent + math.Log(factor)
}

// splitPrice gives the out-of-the-money price as exp(exponent)·factor, with all that can underflow in the
// exponent.
func splitPrice(k, s float64) (exponent, factor float64) {
	switch {
	case !(s >= 0) || math.IsNaN(k):
		return 0, math.NaN()
	case s == 0 || math.IsInf(k, 0):
		return 0, 0
	case math.IsInf(s, 1):
		return min(k, 0), 1
	}
	z := math.Abs(k)/s - s/2
	if z >= normal.MillsFloor {
		return min(k, 0) - float64(z*z/2), normal.Peak * normal.MillsDrop(z, s)
	}
	return min(k, 0) + math.Log1p(-normal.PDF(z)*(normal.Mills(-z)+normal.Mills(z+s))), 1
}
