package black

import (
	"math"

	"github.com/skewline/skewline/internal/normal"
)

// Per unit of √(forward·strike), Black's price b tends to Bachelier's as the total vol s falls. Bachelier's
// inverse depends on one number, the depth L = ln(1 + x/b), as s = x/L·√spread(L), and Black's vol is larger
// by about the fraction s²·bend(L). These are the two functions as quotients of polynomials, highest power
// first, for depths up to 730; testdata/coefficients.py derives them.
var (
	spreadNumerator = [7]float64{
		0.5004281125929966, 180.11147326933693, 8039.60760904421, 119830.50281516583, 1071846.3055678452,
		5396107.620978615, 24830850.118436508,
	}
	spreadDenominator = [6]float64{
		1.0, 347.44932630498323, 12829.938494556558, 140676.7560572502, 858906.4426606765, 3951947.158597543,
	}
	bendNumerator = [3]float64{
		0.06296663583931338, 0.9974312986536192, 2.999173757704686,
	}
	bendDenominator = [4]float64{
		1.0, 9.963505119615641, 25.080410578528255, 71.9350290643809,
	}
)

const (
	// leastRatio stands in for a smaller x/b, where x/L tends to 0/0.
	leastRatio = 1e-7
	// secondBend is the next term of the correction: 2.1 at the money, rising to 3.5 far from it.
	secondBend = 2.4
	// greatestBend is the correction beyond which Bachelier's formula is no longer a good start.
	greatestBend = 0.1
)

// firstGuess is the total vol at which the option x = |k| out of the money is worth about the share
// exp(logShare) ≤ ½ of its bound. Up to a total vol of 0.6 it is within 2e-4, so one step finishes it.
func firstGuess(x, logShare float64) float64 {
	logPrice := logShare - x/2
	price := math.Exp(logPrice)
	x = max(x, leastRatio*price)
	depth := math.Log(price+x) - logPrice
	s := x / depth * math.Sqrt(horner(spreadNumerator[:], depth)/horner(spreadDenominator[:], depth))
	bend := s * s * horner(bendNumerator[:], depth) / horner(bendDenominator[:], depth)
	if bend < greatestBend {
		return s * (1 + bend*(1+secondBend*bend))
	}
	// At a high vol the share is close to N(−z).
	z := math.Sqrt(-2 * logShare)
	if share := math.Exp(logShare); share > 0 {
		z = -normal.InverseCDF(share)
	}
	return 2 * x / (math.Sqrt(z*z+2*x) + z)
}

func horner(coefficients []float64, x float64) float64 {
	var sum float64
	for _, coefficient := range coefficients {
		sum = sum*x + coefficient
	}
	return sum
}
