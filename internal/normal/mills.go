package normal

import "math"

// Mills is the Mills ratio CDF(−z)/PDF(z).
func Mills(z float64) float64 {
	if z < 6 {
		return CDF(-z) / PDF(z)
	}
	fraction := z
	for n := 24.0; n > 0; n-- {
		fraction = z + n/fraction
	}
	return 1 / fraction
}

// MillsFloor is the least argument that MillsDrop takes.
const MillsFloor = -1.0

// MillsDrop is Mills(z) − Mills(z+width).
func MillsDrop(z, width float64) float64 { return math.Abs(Mills(z) - Mills(z+width)) }
