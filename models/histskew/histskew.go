// Package histskew gives a smile to an underlying that has no options, from its
// closes alone: the risk-neutralised historical distribution of Stutzer, of Zou and
// Derman, and of de Araújo and Maré.
//
// It shows the skew that past returns justify. Traded options also carry a premium
// for risk, so their vols are usually higher and their skew steeper.
package histskew

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/skewline/skewline/internal/solve"
	"github.com/skewline/skewline/models/black"
)

const (
	// leastPeriods is how many horizons, end to end, a history must span.
	leastPeriods = 5
	// leastEffective is the share of the returns that must keep a say after tilting.
	leastEffective = 0.1
	// mostTilt bounds the search for the tilt, in units of one over the returns' deviation.
	mostTilt = 50
	// normalQuartiles is the interquartile range of the standard normal.
	normalQuartiles = 1.349
)

// Distribution is the risk-neutral distribution of moneyness at one horizon. It is a
// mixture of lognormals with mean 1, so its smile has no butterfly arbitrage.
type Distribution struct {
	returns []float64 // ln(outcome / forward) at the mean of each lognormal, rising
	weights []float64
	width   float64 // the total vol of each
}

// New takes every overlapping return over a number of steps of the closes, which are
// oldest first. It smooths them with a narrow kernel that keeps their variance, and
// changes their probabilities as little as it can, in relative entropy, so that
// their mean is growth: the forward over the spot.
func New(closes []float64, steps int, growth float64) (Distribution, error) {
	if steps < 1 || !(growth > 0) || math.IsInf(growth, 1) {
		return Distribution{}, fmt.Errorf("the horizon of %d closes and the forward's growth of %g must both be positive", steps, growth)
	}
	if len(closes) <= leastPeriods*steps {
		return Distribution{}, fmt.Errorf("a horizon of %d closes needs a history of %d, and there are %d", steps, leastPeriods*steps+1, len(closes))
	}
	if i := slices.IndexFunc(closes, func(c float64) bool { return !(c > 0) || math.IsInf(c, 1) }); i >= 0 {
		return Distribution{}, fmt.Errorf("close %d is %g; it must be positive", i+1, closes[i])
	}
	d := Distribution{returns: make([]float64, len(closes)-steps), weights: make([]float64, len(closes)-steps)}
	for i := range d.returns {
		d.returns[i] = math.Log(closes[i+steps] / closes[i] / growth)
	}
	slices.Sort(d.returns)
	mean, deviation := stat.PopMeanStdDev(d.returns, nil)
	if deviation < 1e-12 {
		return Distribution{}, errors.New("the returns are all the same, so they have no vol")
	}
	d.smooth(mean, deviation)
	if !d.tilt(deviation) {
		return Distribution{}, fmt.Errorf("returns over %d closes average %+.1f%% against the forward and deviate by only %.1f%%, "+
			"so too few lie on its other side; check the rates, or use a longer history", steps, 100*mean, 100*deviation)
	}
	return d, nil
}

// smooth sets the kernel's width by Silverman's rule, and draws the returns towards
// their mean by as much variance as the kernel adds.
func (d *Distribution) smooth(mean, deviation float64) {
	scale := deviation
	quartile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, d.returns, nil) }
	if robust := (quartile(0.75) - quartile(0.25)) / normalQuartiles; robust > deviation/10 {
		scale = min(scale, robust)
	}
	d.width = 0.9 * scale * math.Pow(float64(len(d.returns)), -0.2)
	shrink := math.Sqrt(1 - d.width*d.width/(deviation*deviation))
	for i, r := range d.returns {
		d.returns[i] = mean + shrink*(r-mean) + d.width*d.width/2
	}
}

// tilt weights each outcome x by exp(λx), with the λ that makes their mean 1. It
// reports false if that leaves the weight on a few.
func (d *Distribution) tilt(deviation float64) bool {
	outcomes := make([]float64, len(d.returns))
	for i, r := range d.returns {
		outcomes[i] = math.Expm1(r)
	}
	excess := func(lambda float64) float64 {
		total := floats.LogSumExp(floats.ScaleTo(d.weights, lambda, outcomes))
		for i, logWeight := range d.weights {
			d.weights[i] = math.Exp(logWeight - total)
		}
		return floats.Dot(d.weights, outcomes)
	}
	lambda, err := solve.Root(excess, -mostTilt/deviation, mostTilt/deviation)
	if err != nil {
		return false
	}
	excess(lambda)
	return 1/floats.Dot(d.weights, d.weights) >= leastEffective*float64(len(d.weights))
}

// TotalVariance returns Black vol² × t at log-moneyness k. Beyond the extreme
// returns it reflects the kernel alone.
func (d Distribution) TotalVariance(k float64) float64 {
	terms := make([]float64, len(d.returns))
	for i, r := range d.returns {
		logPrice := r + black.LogOTMPrice(k-r, d.width)
		if (r > k) == (k >= 0) { // in the money for this outcome
			logPrice = math.Log(math.Exp(logPrice) + math.Abs(math.Exp(r)-math.Exp(k)))
		}
		terms[i] = math.Log(d.weights[i]) + logPrice
	}
	if len(terms) == 0 {
		return math.NaN()
	}
	v, err := black.TotalVolFromLog(k, floats.LogSumExp(terms))
	if err != nil {
		return math.NaN()
	}
	return v * v
}

// Quantile returns the log-moneyness below which the share p of the weight lies,
// leaving the kernel aside. It is NaN for a p outside 0 to 1.
func (d Distribution) Quantile(p float64) float64 {
	if !(p >= 0 && p <= 1) || len(d.returns) == 0 {
		return math.NaN()
	}
	for i, weight := range d.weights {
		if p -= weight; p <= 0 {
			return d.returns[i]
		}
	}
	return d.returns[len(d.returns)-1]
}
