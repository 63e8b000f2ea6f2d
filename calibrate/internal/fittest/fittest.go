// Package fittest makes synthetic input for the tests of the fitters.
package fittest

import (
	"math"
	"math/rand/v2"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/surface"
)

// Sample quotes a total variance at count even steps of log-moneyness.
func Sample(t, low, high float64, count int, variance func(k float64) float64) fit.Slice {
	s := fit.Slice{T: t, Forward: 100}
	for i := range count {
		k := low + (high-low)*float64(i)/float64(max(count-1, 1))
		s.K, s.Vol, s.Weight = append(s.K, k), append(s.Vol, math.Sqrt(variance(k)/t)), append(s.Weight, 1)
		s.BidVol, s.AskVol = append(s.BidVol, math.NaN()), append(s.AskVol, math.NaN())
	}
	return s
}

// Skewed quotes an equity-like smile, of no model's form, about an at-the-money vol.
func Skewed(t, vol float64, count int) fit.Slice {
	scale := vol * math.Sqrt(t)
	return Sample(t, -2.5*scale, 1.5*scale, count, func(k float64) float64 {
		d := k / scale
		return math.Pow(scale*(1-0.3*math.Tanh(d/2)+0.02*d*d), 2)
	})
}

// Wild returns a few slices of any level, shape, size, weights and noise, with no
// regard for arbitrage.
func Wild(random *rand.Rand) []fit.Slice {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	slices, t := make([]fit.Slice, 1+random.IntN(5)), 0.0
	for i := range slices {
		t += between(1e-4, 3)
		scale := between(0.03, 1.2) * math.Sqrt(t)
		skew, curve, noise := 0.3*random.NormFloat64(), 0.1*random.NormFloat64(), between(1e-4, 0.2)
		low := scale * (1 - between(0.5, 8))
		slices[i] = Sample(t, low, low+scale*between(0.5, 10), int(between(1, 150)), func(k float64) float64 {
			d := k / scale
			return scale * scale * math.Exp(2*math.Tanh(skew*d+curve*d*d)+noise*random.NormFloat64())
		})
		for n := range slices[i].Weight {
			slices[i].Weight[n] = between(0.02, 4)
		}
	}
	return slices
}

// RMSE is a shape's error in vol over a slice, unweighted.
func RMSE(shape surface.Shape, s fit.Slice) float64 {
	var sum float64
	for i, k := range s.K {
		sum += math.Pow(math.Sqrt(shape.TotalVariance(s.T, k)/s.T)-s.Vol[i], 2)
	}
	return math.Sqrt(sum / float64(len(s.K)))
}

// Values lists the values of the parameters.
func Values(parameters []fit.Parameter) []float64 {
	values := make([]float64, len(parameters))
	for i, p := range parameters {
		values[i] = p.Value
	}
	return values
}
