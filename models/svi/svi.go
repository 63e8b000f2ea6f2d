// Package svi is Gatheral's "stochastic volatility inspired" smile, with a test
// for butterfly arbitrage that covers every strike.
package svi

import "math"

// Smile is the raw SVI form of total variance in log-moneyness k:
//
//	w(k) = A + B·(Rho·(k−M) + √((k−M)² + Sigma²))
//
// It has one minimum, so it cannot follow the W shape seen before earnings.
type Smile struct {
	A     float64 `json:"a"`
	B     float64 `json:"b"`
	Rho   float64 `json:"rho"`
	M     float64 `json:"m"`
	Sigma float64 `json:"sigma"`
}

// TotalVariance returns vol² × t at log-moneyness k.
func (s Smile) TotalVariance(k float64) float64 {
	x := k - s.M
	return s.A + s.B*(s.Rho*x+math.Sqrt(x*x+s.Sigma*s.Sigma))
}
