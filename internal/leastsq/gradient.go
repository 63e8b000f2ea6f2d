package leastsq

import (
	"math"
	"slices"
)

// GradientError compares the problem's analytic gradient at x with central
// differences of its cost, and returns the worst relative gap. It is for tests,
// at a point where the residuals are not zero.
func GradientError(p Problem, x []float64) float64 {
	const relativeStep, leastSize = 1e-6, 1e-2
	var here, there Sum
	cost := evaluate(p, x, &here)
	var worst float64
	for j := range x {
		size := max(math.Abs(x[j]), leastSize)
		moved := slices.Clone(x)
		moved[j] = x[j] + relativeStep*size
		above := evaluate(p, moved, &there)
		moved[j] = x[j] - relativeStep*size
		numeric := (above - evaluate(p, moved, &there)) / (2 * relativeStep * size)
		worst = max(worst, math.Abs(2*here.slope(j)-numeric)/(math.Abs(numeric)+1e-3*cost/size))
	}
	return worst
}
