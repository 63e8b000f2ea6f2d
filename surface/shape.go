package surface

// A Shape gives total variance, vol² × t, at any time t > 0 in years and any
// log-moneyness k. It must be safe for concurrent use.
type Shape interface {
	TotalVariance(t, k float64) float64
}

// A Smile gives one expiry's total variance at any log-moneyness k.
type Smile interface {
	TotalVariance(k float64) float64
}
