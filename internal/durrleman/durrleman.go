// Package durrleman holds the function whose sign is that of a smile's implied density.
package durrleman

// Point is total variance at one log-moneyness, with its first two derivatives there.
type Point struct{ W, Slope, Curvature float64 }

// G returns Durrleman's function at log-moneyness k: the implied density over
// the lognormal density of the same vol. It is 1 on a flat smile.
func (p Point) G(k float64) float64 {
	lead := 1 - k*p.Slope/(2*p.W)
	return lead*lead - p.Slope*p.Slope/4*(1/p.W+0.25) + p.Curvature/2
}
