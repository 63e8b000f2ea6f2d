// Package margin computes initial margins in the manner that the JSE describes:
// a future's from the deviation of its returns, and a portfolio's from its worst
// loss over 18 scenarios of price and vol, with offsets between expiries and
// between related contracts.
//
// Where the exchange's papers leave a rule open, the choice is skewline's and
// the comment says so. Nothing here is checked against the exchange's systems.
package margin

import (
	"cmp"
	"fmt"
	"math"
)

// The exchange's rule for futures.
const (
	DefaultMultiple = 3.5  // deviations
	DefaultWindow   = 2000 // daily returns
)

const tradingDaysAYear = 260

// LogReturns returns the logarithm of each close over the one before.
func LogReturns(closes []float64) ([]float64, error) {
	returns := make([]float64, 0, len(closes))
	for i, level := range closes {
		if !(level > 0) || math.IsInf(level, 0) {
			return nil, fmt.Errorf("close %d is %g; it must be a positive number", i+1, level)
		}
		if i > 0 {
			returns = append(returns, math.Log(level/closes[i-1]))
		}
	}
	return returns, nil
}

// Deviation returns the root mean square of returns: their standard deviation
// about zero rather than about their mean. It is NaN if there are none.
func Deviation(returns []float64) float64 {
	var sum float64
	for _, r := range returns {
		sum += r * r
	}
	return math.Sqrt(sum / float64(len(returns)))
}

// A Band is the range of daily log returns that a futures margin covers. It
// assumes that returns are normal, and real ones leave it far more often.
type Band struct {
	Deviation float64 // of daily log returns
	Multiple  float64 // default 3.5
}

// Limit returns the largest log return inside the band, in either direction.
func (b Band) Limit() float64 { return cmp.Or(b.Multiple, DefaultMultiple) * b.Deviation }

// Move returns the margin as a share of the price.
func (b Band) Move() float64 { return math.Expm1(b.Limit()) }

// Margin returns the margin on one contract of the given size, long or short.
func (b Band) Margin(price, size float64) float64 { return b.Move() * price * size }

// Breaches counts the returns that fall outside the band.
func (b Band) Breaches(returns []float64) (below, above int) {
	limit := b.Limit()
	for _, r := range returns {
		switch {
		case r < -limit:
			below++
		case r > limit:
			above++
		}
	}
	return below, above
}

// PerYear turns a count over some trading days into a rate for a year of 260.
func PerYear(count, days int) float64 { return float64(count) * tradingDaysAYear / float64(days) }

// Round returns the multiple of step nearest to amount. A step of zero leaves
// the amount as it is.
func Round(amount, step float64) float64 {
	if step == 0 {
		return amount
	}
	steps := math.Round(amount / step)
	switch {
	case steps == 0:
		return 0 // never −0
	case step < 1:
		return steps / (1 / step) // lands on the float nearest a cent, as steps × 0.01 does not
	}
	return steps * step
}
