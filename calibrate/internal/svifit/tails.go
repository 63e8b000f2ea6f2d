package svifit

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/internal/leastsq"
	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/models/svi"
)

const (
	// tailQuotes is the fewest quotes from which a slice may be given tails.
	tailQuotes = 20
	// tailGain is the share of the RMSE that tails must save to be used.
	tailGain = 0.05
	// leastTail is the least chance of ending in a tail, as a share of the lognormal
	// chance at the vol where it starts. It keeps the tail's prices falling.
	leastTail = 0.02
)

func (p *problem) onFormula(k float64) bool {
	return (p.low == 0 || k >= p.low) && (p.high == 0 || k <= p.high)
}

// limitTail keeps the density positive up to a tail that starts at k, and leaves
// the tail its chance, which the smile's slope there takes away from.
func (p *problem) limitTail(c *curve, k float64, sum *leastsq.Sum) {
	if k == 0 {
		return
	}
	p.limitDensityAt(c, k, sum)
	gradient, v, start := c.gradient(k), math.Sqrt(c.variance(k)), math.Abs(k)
	x, r, slope := k-c.m, gradient[left]+gradient[right], -gradient[centre]
	bend := (c.left + c.right) * c.sigma / (2 * r * r * r)
	slopeGradient := vector{0, (x/r - 1) / 2, (x/r + 1) / 2, -bend * c.sigma, -bend * x}

	d := start/v + v/2
	mills := normal.Mills(d)
	perSlope := k / start / (2 * v * mills)
	byVariance := (1/v + (d-1/mills)*(0.5-start/(v*v))) / (2 * v) // of −ln(perSlope)
	for j := range gradient {
		gradient[j] = perSlope * (slope*byVariance*gradient[j] - slopeGradient[j])
	}
	sum.KeepPositive(p.stiffness*(1-leastTail-slope*perSlope), p.inVariables(&gradient, p.stiffness))
}

// tryTails asks whether the fit is held back by arbitrage beyond the quotes. If
// it is, by enough, it cuts the formula off at the last quote on that side.
func (p *problem) tryTails(search leastsq.Problem) {
	strikes := p.slice.K
	if len(strikes) < tailQuotes || !p.pressed() {
		return
	}
	x, before := p.x, p.squares(p.x)
	p.low, p.high = min(strikes[0], -p.totalVol), max(strikes[len(strikes)-1], p.totalVol)
	p.Solver.Solve(search, x[:])
	if p.squares(x) > (1-tailGain)*(1-tailGain)*before {
		p.low, p.high = 0, 0
		return
	}
	p.x = x
}

// pressed reports whether a limit on the density binds anywhere.
func (p *problem) pressed() bool {
	var limits leastsq.Sum
	limits.Reset(variables)
	c := p.curve(p.x[:])
	p.limitDensity(&c, &limits)
	return limits.Cost() > 0
}

// dropIdleTails gives the formula back any wing in which it holds no arbitrage.
func (p *problem) dropIdleTails() {
	for _, start := range [...]*float64{&p.low, &p.high} {
		if kept := *start; kept != 0 {
			if *start = 0; !p.butterflyFree(p.x) {
				*start = kept
			}
		}
	}
}

func noteTails(smiles []svi.Smile) []string {
	var count int
	for _, s := range smiles {
		if s.Low != 0 || s.High != 0 {
			count++
		}
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("svi: at %d of %d expiries the formula that fits best holds arbitrage beyond the quotes, "+
		"so a tail free of it takes over at the log-moneyness given as low or high; --raw-svi fits the formula alone", count, len(smiles))}
}

// squares is the weighted sum of squared errors over all the quotes.
func (p *problem) squares(x vector) (sum float64) {
	c, s := p.curve(x[:]), p.slice
	for i, k := range s.K {
		miss := math.Sqrt(c.variance(k)/s.T) - s.Vol[i]
		sum += s.Weight[i] * miss * miss
	}
	return sum
}
