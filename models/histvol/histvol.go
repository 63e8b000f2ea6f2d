// Package histvol measures historical vol: the annualised deviation of a
// series' log returns.
package histvol

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The customary numbers of periods in a year.
const (
	Daily   = 252
	Weekly  = 52
	Monthly = 12
)

// Estimator says how returns become a vol. The zero Estimator is the sample
// standard deviation of daily returns, as a spreadsheet's STDEV gives it.
type Estimator struct {
	PeriodsPerYear float64 // zero means Daily
	// Uncentred takes the mean return as zero and divides by n, not n−1.
	Uncentred bool
}

// Vol returns the vol of all the returns between prices, which are oldest first.
func (e Estimator) Vol(prices []float64) (float64, error) {
	vols, err := e.Rolling(prices, max(len(prices)-1, 2))
	if err != nil {
		return math.NaN(), err
	}
	return vols[0], nil
}

// Rolling returns the vol of each run of window returns. Element i ends at
// prices[i+window].
func (e Estimator) Rolling(prices []float64, window int) ([]float64, error) {
	periods := e.PeriodsPerYear
	if periods == 0 {
		periods = Daily
	}
	switch {
	case !(periods > 0) || math.IsInf(periods, 0):
		return nil, fmt.Errorf("%v periods a year is not a positive number", periods)
	case window < 2:
		return nil, fmt.Errorf("a window of %d returns is too short; a vol needs at least 2", window)
	case len(prices) <= window:
		return nil, fmt.Errorf("a window of %d returns needs %d prices, and there are %d", window, window+1, len(prices))
	}
	returns := make([]float64, len(prices)-1)
	for i, price := range prices {
		if !(price > 0) || math.IsInf(price, 0) {
			return nil, fmt.Errorf("price %d is %v; a log return needs positive prices", i+1, price)
		}
		if i > 0 {
			returns[i-1] = math.Log(price / prices[i-1])
		}
	}
	vols := make([]float64, len(prices)-window)
	for i := range vols {
		vols[i] = math.Sqrt(periods * e.variance(returns[i:i+window]))
	}
	return vols, nil
}

func (e Estimator) variance(returns []float64) float64 {
	if e.Uncentred {
		return floats.Dot(returns, returns) / float64(len(returns))
	}
	return max(stat.Variance(returns, nil), 0)
}

// Weighted averages the last count rolling vols with weights that rise
// linearly, from 1 for the oldest to count for the newest.
func (e Estimator) Weighted(prices []float64, window, count int) (float64, error) {
	if count < 1 || window < 2 {
		return math.NaN(), fmt.Errorf("cannot average %d vols of %d returns; it takes at least 1 of 2", count, window)
	}
	if len(prices)-count < window {
		return math.NaN(), fmt.Errorf("%d vols of %d returns need %d prices, and there are %d", count, window, window+count, len(prices))
	}
	vols, err := e.Rolling(prices[len(prices)-window-count:], window)
	if err != nil {
		return math.NaN(), err
	}
	weights := make([]float64, count)
	for i := range weights {
		weights[i] = float64(i + 1)
	}
	return stat.Mean(vols, weights), nil
}
