package termstructure

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/internal/solve"
)

const (
	maxLambda       = 2.0
	minDecay        = 0.05 // with a smaller Lambda the long-run level is not determined
	scanSteps       = 40
	lambdaTolerance = 1e-10
)

// Fit returns the curve with no long-run level that is nearest to the points in
// least squares, with Lambda between −2 and 2. It needs two times.
func Fit(points []Point) (Curve, error) {
	return search(points, 2, -maxLambda, func(lambda float64) Curve { return throughOrigin(points, lambda) })
}

// FitWithLevel is Fit with a long-run level, which is never negative, and
// Lambda between 0.05 and 2. It needs three times.
func FitWithLevel(points []Point) (Curve, error) {
	return search(points, 3, minDecay, func(lambda float64) Curve {
		shape := Curve{Theta: 1, Lambda: lambda}
		var meanX, meanVol, covariance, variance float64
		for _, p := range points {
			meanX += shape.Vol(p.T) / float64(len(points))
			meanVol += p.Vol / float64(len(points))
		}
		for _, p := range points {
			x := shape.Vol(p.T) - meanX
			covariance += x * (p.Vol - meanVol)
			variance += x * x
		}
		theta := covariance / variance
		if level := meanVol - theta*meanX; level > 0 {
			return Curve{Theta: theta, Lambda: lambda, Level: level}
		}
		return throughOrigin(points, lambda)
	})
}

// RMSE returns the root mean square of the curve's misses.
func (c Curve) RMSE(points []Point) float64 {
	var sum float64
	for _, p := range points {
		miss := c.Vol(p.T) - p.Vol
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(points)))
}

func throughOrigin(points []Point, lambda float64) Curve {
	var cross, square float64
	for _, p := range points {
		x := Curve{Theta: 1, Lambda: lambda}.Vol(p.T)
		cross += x * p.Vol
		square += x * x
	}
	return Curve{Theta: cross / square, Lambda: lambda}
}

// search scans Lambda, the only parameter that is not linear, and refines the best.
func search(points []Point, needed int, lowest float64, given func(lambda float64) Curve) (Curve, error) {
	times := map[float64]bool{}
	for _, p := range points {
		if usable := p.T > 0 && p.Vol > 0 && !math.IsInf(p.T+p.Vol, 0); !usable {
			return Curve{}, fmt.Errorf("a term structure needs positive times and vols, not vol %g at t %g", p.Vol, p.T)
		}
		times[p.T] = true
	}
	if len(times) < needed {
		return Curve{}, fmt.Errorf("this term structure needs %d expiries, and there are %d", needed, len(times))
	}
	miss := func(lambda float64) float64 { return given(lambda).RMSE(points) }
	best, step := lowest, (maxLambda-lowest)/scanSteps
	for i := 1; i <= scanSteps; i++ {
		if lambda := lowest + float64(i)*step; miss(lambda) < miss(best) {
			best = lambda
		}
	}
	return given(solve.Minimum(miss, max(best-step, lowest), min(best+step, maxLambda), lambdaTolerance)), nil
}
