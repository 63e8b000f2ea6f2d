package backtest

import (
	"math"
	"slices"

	"github.com/skewline/skewline/models/margin"
)

// Every function here returns a slice whose element i depends on returns[:i]
// alone once i reaches the window. Earlier elements only warm the method up.

// limits returns the largest one-day log return that the method covers.
func (m Method) limits(returns []float64, o Options) []float64 {
	switch m {
	case Historical:
		return rollingQuantile(returns, o.Window, o.Confidence)
	case EWMA:
		return scaled(ewmaDeviation(returns, o.Window, o.Decay), o.Multiple)
	case Filtered:
		return filteredQuantile(returns, o)
	}
	return scaled(rollingDeviation(returns, o.Window), o.Multiple)
}

func scaled(values []float64, factor float64) []float64 {
	for i := range values {
		values[i] *= factor
	}
	return values
}

func rollingDeviation(returns []float64, window int) []float64 {
	// Running totals only rise, so their differences are never negative, as a
	// sum that adds and subtracts each square can be.
	totals := make([]float64, len(returns)+1)
	for i, r := range returns {
		totals[i+1] = totals[i] + r*r
	}
	deviations := make([]float64, len(returns))
	for i := range deviations {
		end := max(i, window)
		deviations[i] = math.Sqrt((totals[end] - totals[end-window]) / float64(window))
	}
	return deviations
}

func ewmaDeviation(returns []float64, window int, decay float64) []float64 {
	deviations := make([]float64, len(returns))
	variance := math.Pow(margin.Deviation(returns[:window]), 2)
	for i, r := range returns {
		deviations[i] = math.Sqrt(variance)
		variance = decay*variance + (1-decay)*r*r
	}
	return deviations
}

// tailRank returns k such that a new draw exceeds the k-th largest of n with a
// chance, k/(n+1), of at most 1 − confidence. It is 0 where n is too few for that.
func tailRank(n int, confidence float64) int {
	const slack = 1e-9 // 1 − confidence is not exact
	return int((1-confidence)*float64(n+1) + slack)
}

func rollingQuantile(returns []float64, window int, confidence float64) []float64 {
	rank := max(1, tailRank(window, confidence))
	quantiles := make([]float64, len(returns))
	sorted := make([]float64, 0, window)
	for i, r := range returns {
		if i >= window {
			quantiles[i] = sorted[window-rank]
			oldest, _ := slices.BinarySearch(sorted, math.Abs(returns[i-window]))
			sorted = slices.Delete(sorted, oldest, oldest+1)
		}
		place, _ := slices.BinarySearch(sorted, math.Abs(r))
		sorted = slices.Insert(sorted, place, math.Abs(r))
	}
	return quantiles
}

func filteredQuantile(returns []float64, o Options) []float64 {
	deviations := ewmaDeviation(returns, o.Window, o.Decay)
	standardised := make([]float64, len(returns))
	for i, longRun := range rollingDeviation(returns, o.Window) {
		deviations[i] = max(deviations[i], o.Floor*longRun)
		if deviations[i] > 0 { // a price that has never moved gives no scale
			standardised[i] = returns[i] / deviations[i]
		}
	}
	quantiles := rollingQuantile(standardised, o.Window, o.Confidence)
	for i := range quantiles {
		quantiles[i] *= deviations[i]
	}
	return quantiles
}
