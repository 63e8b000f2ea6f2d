package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/skewline/skewline/internal/robust"
)

const (
	rateDrift     = 0.01 // how far the zero rate is expected to wander in a year of maturity
	rateRange     = 0.10 // how far from zero it is expected to be, before any quote is seen
	leastRateErr  = 1e-9
	rateOutlier   = 3 // standard errors from the curve at which an expiry begins to lose weight
	unusualRate   = 0.3
	smoothingRuns = 5
)

// findDiscounts gives each chain its discount factor: the file's, 1 for
// futures-style premiums, the user's rates, or else from parity.
func (j *job) findDiscounts() {
	o := j.options
	for _, c := range j.chains {
		switch stated := c.stated(func(r *row) float64 { return r.in.Discount }); {
		case c.Discount > 0:
		case o.Market.FuturesStyle:
			c.Discount = 1
		case stated > 0:
			c.Discount = stated
		default:
			c.Discount = j.givenDiscount(c.T)
		}
	}
	if !slices.ContainsFunc(j.chains, func(c *chain) bool { return c.Discount == 0 }) {
		return
	}
	rates, informed := j.parityRates()
	for i, c := range j.chains {
		if c.Discount == 0 {
			c.Discount = math.Exp(-rates[i] * c.T)
		}
	}
	if !informed && j.hasPremiums() {
		j.notef("no calls and puts share enough strikes to imply a rate, so premiums are not discounted; give --rate if they should be")
	}
	if worst := max(slices.Max(rates), -slices.Min(rates)); worst > unusualRate {
		j.notef("put-call parity implies a rate of %.0f%% in size; check the premiums, or give --rate", 100*worst)
	}
}

// givenDiscount returns the discount factor of the user's rates, or 0 without any.
func (j *job) givenDiscount(t float64) float64 {
	switch {
	case j.options.Rate != nil:
		return math.Exp(-*j.options.Rate * t)
	case j.options.ZeroCurve != nil:
		return j.options.ZeroCurve.Discount(t)
	}
	return 0
}

// stated returns the median of a value that the rows give, or 0 if none does.
func (c *chain) stated(value func(*row) float64) float64 {
	var values []float64
	for _, r := range c.rows {
		if v := value(r); v > 0 {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return 0
	}
	return robust.Median(values)
}

func (j *job) hasPremiums() bool {
	for r := range j.live {
		if _, _, ok := r.premium(); ok && r.in.Vol == 0 && r.in.AskVol == 0 {
			return true
		}
	}
	return false
}

// parityRates returns a zero rate for each chain. Parity hardly determines the
// rate of a short expiry, so the rates are smoothed as a random walk in
// maturity: each leans on its neighbours as far as its own error calls for.
func (j *job) parityRates() (rates []float64, informed bool) {
	n := len(j.chains)
	seen, precision := make([]float64, n), make([]float64, n)
	for i, c := range j.chains {
		discount, stdErr := c.Discount, 0.0
		if discount == 0 {
			discount, stdErr = parityDiscount(c.pairs())
		}
		if discount > 0 && stdErr < math.Inf(1) {
			seen[i] = -math.Log(discount) / c.T
			precision[i] = math.Pow(max(stdErr/(discount*c.T), leastRateErr), -2)
			informed = true
		}
	}
	curve := mat.NewVecDense(n, nil)
	weights := slices.Clone(precision)
	for range smoothingRuns {
		diagonal, beside, target := slices.Clone(weights), make([]float64, n-1), make([]float64, n)
		diagonal[n-1] += 1 / (rateRange * rateRange)
		for i := range n {
			target[i] = weights[i] * seen[i]
			if i > 0 {
				link := 1 / (rateDrift * rateDrift * (j.chains[i].T - j.chains[i-1].T))
				diagonal[i-1], diagonal[i], beside[i-1] = diagonal[i-1]+link, diagonal[i]+link, -link
			}
		}
		// The matrix is diagonally dominant, so this cannot fail.
		_ = mat.NewTridiag(n, beside, diagonal, slices.Clone(beside)).SolveVecTo(curve, false, mat.NewVecDense(n, target))
		for i := range n {
			miss := (seen[i] - curve.AtVec(i)) / rateOutlier
			weights[i] = precision[i] / max(1, miss*miss*precision[i])
		}
	}
	return curve.RawVector().Data, informed
}
