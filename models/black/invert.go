package black

import (
	"math"

	"github.com/skewline/skewline/internal/normal"
)

const (
	// finalStep is a relative step so small that the error after it, its fourth power, is below rounding.
	finalStep = 2e-4
	maxSteps  = 60
	// farWing is the distance in standard deviations beyond which the log price's derivatives are better
	// taken from its Gaussian factor alone than from differences of huge terms.
	farWing = 1000
)

// invert finds the total vol at which the option x = |k| out of the money is worth the share
// exp(logShare) < 1 of its upper bound. It takes fourth-order Householder steps on the logarithm of the
// share or, from a half up, of what the share lacks of 1. Both are nearly quadratic in their variable.
func invert(x, logShare float64) float64 {
	if logShare > -math.Ln2 {
		return invertNearBound(x, -math.Expm1(logShare))
	}
	s := firstGuess(x, logShare)
	for range maxSteps {
		z := x/s - s/2
		drop := normal.MillsDrop(max(z, normal.MillsFloor), s)
		if z < normal.MillsFloor {
			drop = normal.Mills(z) - normal.Mills(z+s)
		}
		step := householder(x/s, s/2, logShare-(normal.LogPeak-z*z/2+math.Log(drop)), s/drop)
		if math.IsNaN(step) {
			break // so far out that the guess is already exact and the price's terms overflow
		}
		s += s * step
		if math.Abs(step) < finalStep {
			break
		}
	}
	return s
}

func invertNearBound(x, lack float64) float64 {
	// The lack lies between N(z) and 2·N(z), and reaches the latter at the money.
	z := normal.InverseCDF(lack / (1 + 1/(1+math.Sqrt(x))))
	s := math.Sqrt(z*z+2*x) - z
	logLack := math.Log(lack)
	for range maxSteps {
		z = x/s - s/2
		sum := normal.Mills(-z) + normal.Mills(z+s)
		step := householder(x/s, s/2, logLack-(normal.LogPeak-z*z/2+math.Log(sum)), -s/sum)
		s += s * step
		if math.Abs(step) < finalStep {
			break
		}
	}
	return s
}

// householder is the relative change in total vol s that closes a gap in a logarithm whose derivative in
// ln s is slope, at h = x/s and t = s/2. It never more than halves or doubles s.
func householder(h, t, gap, slope float64) float64 {
	newton := gap / slope
	vegaSlope := h*h - t*t
	second := vegaSlope - slope
	third := second*(second-slope) - 3*h*h - t*t
	if h-t > farWing {
		second, third = -(3*h*h+t*t)/slope, 12*h*h/slope
	}
	step := newton * (1 + second*newton/2) / (1 + newton*(second+third*newton/6))
	if step*newton < 0 {
		step = newton
	}
	return min(max(step, -0.5), 1)
}
