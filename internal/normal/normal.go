// Package normal is the standard normal distribution, accurate in relative terms far into its tails.
package normal

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	// Peak is the density at zero, 1/√(2π).
	Peak = 1 / (math.Sqrt2 * math.SqrtPi)
	// LogPeak is the logarithm of Peak.
	LogPeak = -0.91893853320467274178032973640562
)

// PDF is the density at x.
func PDF(x float64) float64 { return Peak * math.Exp(-x*x/2) }

// CDF is the probability of a value below x.
func CDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

// InverseCDF is the x with CDF(x) = p: infinite at 0 and 1, and NaN outside them.
func InverseCDF(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

// Erfcx is the scaled complementary error function exp(x²)·erfc(x), which does not underflow.
func Erfcx(x float64) float64 {
	if x < 0 {
		return 2*math.Exp(x*x) - Erfcx(-x)
	}
	return 2 * Peak * Mills(math.Sqrt2*x)
}
