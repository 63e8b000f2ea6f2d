package exotic

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
)

// Cliquet is a chain of options, each struck at Ratio times the price at one
// reset and expiring at the next, the last at T. With a single reset it is a
// forward-start option.
//
// Its formula prices each period at the forward vol between the at-the-money
// total variances, and so leaves out the forward skew.
type Cliquet struct {
	Type   black.Type
	T      float64
	Resets []float64
	Ratio  float64 // zero means 1
	// Strike, if not zero, is that of a period already running, which ends at the first reset.
	Strike float64
	AtEnd  bool // pay every period's gain at T, not as it is earned
}

func (c Cliquet) check() error {
	if len(c.Resets) == 0 && c.Strike == 0 {
		return errors.New("a cliquet or forward start needs a reset date, or the strike already set")
	}
	return cmp.Or(checkType(c.Type), notNegative("strike", c.Strike), notNegative("strike ratio", c.Ratio),
		checkTimes("reset", c.Resets, c.T))
}

func (c Cliquet) expiry() float64  { return c.T }
func (c Cliquet) dates() []float64 { return c.Resets }

// end returns when the period that runs up to reset i ends, and when it pays.
func (c Cliquet) end(i int) (end, paid float64) {
	switch {
	case i == len(c.Resets):
		return c.T, c.T
	case c.AtEnd:
		return c.Resets[i], c.T
	}
	return c.Resets[i], c.Resets[i]
}

func (c Cliquet) formula(m Market) (float64, error) {
	value := 0.0
	if c.Strike > 0 {
		end, paid := c.end(0)
		value = m.Discount(paid) * blackValue(c.Type, m.Forward(end), c.Strike, totalVariance(m, end, c.Strike))
	}
	for i, start := range c.Resets {
		end, paid := c.end(i + 1)
		strike := cmp.Or(c.Ratio, 1) * m.Forward(start)
		variance := totalVariance(m, end, m.Forward(end)) - totalVariance(m, start, m.Forward(start))
		if start == 0 { // struck today, it is a vanilla
			variance = totalVariance(m, end, strike)
		}
		if variance < 0 {
			return 0, fmt.Errorf("at-the-money total variance falls between %.4g and %.4g years, so there is no forward vol; "+
				"use a surface free of calendar arbitrage", start, end)
		}
		value += m.Discount(paid) * blackValue(c.Type, m.Forward(end), strike, variance)
	}
	return value, nil
}

func (c Cliquet) payoff(g *grid) func(*path) float64 {
	ends, discounts := make([]int, len(c.Resets)+1), make([]float64, len(c.Resets)+1)
	for i := range ends {
		end, paid := c.end(i)
		ends[i], discounts[i] = g.index(end), g.discount[g.index(paid)]
	}
	return func(p *path) float64 {
		sum, strike := 0.0, c.Strike
		for i, end := range ends {
			price := math.Exp(p.logSpot[end])
			if strike > 0 {
				sum += discounts[i] * intrinsic(c.Type, price, strike)
			}
			strike = cmp.Or(c.Ratio, 1) * price
		}
		return sum
	}
}
