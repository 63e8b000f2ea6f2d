// Package robust holds statistics that a few bad values do not move.
package robust

import (
	"math"
	"slices"
)

// Median returns the middle value, or the mean of the middle two, or NaN for
// none. It sorts values in place.
func Median(values []float64) float64 {
	n := len(values)
	if n == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}
