package svifit

import (
	"math"

	"github.com/skewline/skewline/internal/leastsq"
)

const (
	// densityMargin keeps the density this share of the lognormal one above zero,
	// so that the slack of a soft limit does not take it below.
	densityMargin = 0.002
	// leastVariance is the least total variance of a smile, as a share of the
	// least quoted.
	leastVariance = 0.02

	// Dips in the density are sought at k = m + sigma·(z − 1/z)/2 for z in a
	// geometric series about 1, which follows the smile's own scale.
	coarseRatio = 2
	fineRatio   = 1.1
	searchReach = 256
	// nearDip is the value of g below which a dip is located and limited.
	nearDip = 0.5
	// refinements is how many times the spacing about a dip is halved.
	refinements = 3
)

// limitVariance keeps the smile's lowest point above zero, and reports whether it is.
func (p *problem) limitVariance(c *curve, sum *leastsq.Sum) bool {
	mean := math.Sqrt(c.left * c.right)
	lowest := c.a + c.sigma*mean
	scale := p.stiffness / p.leastQuoted
	gradient := vector{1, c.sigma * mean / (2 * c.left), c.sigma * mean / (2 * c.right), 0, mean}
	sum.KeepPositive(scale*(lowest-leastVariance*p.leastQuoted), p.inVariables(&gradient, scale))
	return lowest > 0
}

// limitDensity puts a soft limit at the bottom of each dip in Durrleman's g. At a
// minimum over k, g's gradient is that at fixed k.
func (p *problem) limitDensity(c *curve, sum *leastsq.Sum) {
	z := 1.0 / searchReach
	g := c.durrleman(z)
	for before := g; z <= searchReach; z *= p.ratio {
		after := g
		if z*p.ratio <= searchReach {
			after = c.durrleman(z * p.ratio)
		}
		if g < nearDip && g <= before && g <= after {
			at := z
			if g < before && g < after {
				at = c.bottom(z, p.ratio, before, g, after)
			}
			if k := c.m + c.sigma*(at-1/at)/2; p.onFormula(k) {
				p.limitDensityAt(c, k, sum)
			}
		}
		before, g = g, after
	}
}

func (p *problem) limitDensityAt(c *curve, k float64, sum *leastsq.Sum) {
	g, gradient := c.durrlemanGradient(k)
	sum.KeepPositive(p.stiffness*(g-densityMargin), p.inVariables(&gradient, p.stiffness))
}

// bottom closes in on the minimum of g near z, given g there and a step of the
// search to each side, and finishes with a parabola.
func (c *curve) bottom(z, ratio, before, here, after float64) float64 {
	for range refinements {
		ratio = math.Sqrt(ratio)
		below, above := c.durrleman(z/ratio), c.durrleman(z*ratio)
		switch {
		case below < here && below < above:
			z, here, after = z/ratio, below, here
		case above < here:
			z, before, here = z*ratio, here, above
		default:
			before, after = below, above
		}
	}
	if curvature := before - 2*here + after; curvature > 0 {
		shift := (ratio - 1) / (ratio + 1) * (before - after) / curvature
		z *= 1 + shift*(1+shift/2)
	}
	return z
}

// durrleman is the density at z over the lognormal density of the same vol:
// g = (1 − k·w′/(2w))² − w′²·(1/w + 1/4)/4 + w″/2. The square keeps the sign of
// what is squared, which is negative only where there is arbitrage. That makes one
// dip of what would be two.
func (c *curve) durrleman(z float64) float64 {
	square := z * z
	base, variance := 1+square, c.a*z+c.sigma*(c.left+c.right*square)/2 // variance is z·w
	shared := 1 / (base * variance * c.sigma)
	perBase, perVariance := shared*variance*c.sigma, shared*base*c.sigma
	slope := (c.right*square - c.left) * perBase
	tilt := 1 - (c.m*z+c.sigma*(square-1)/2)*slope*perVariance/2
	sech := 2 * z * perBase
	return tilt*math.Abs(tilt) - slope*slope*(z*perVariance+0.25)/4 + (c.left+c.right)*sech*sech*sech*shared*base*variance/4
}

// durrlemanGradient returns g at log-moneyness k, and its gradient by the curve's fields.
func (c *curve) durrlemanGradient(k float64) (float64, vector) {
	x := k - c.m
	r := math.Sqrt(x*x + c.sigma*c.sigma)
	b, perR := (c.left+c.right)/2, 1/r
	perW, cosine := 1/(c.a+b*r+(c.right-c.left)*x/2), x*perR
	slope := (c.right-c.left)/2 + b*cosine
	peak := c.sigma * c.sigma * perR * perR * perR // w″ / b
	tilt := 1 - k*slope*perW/2
	byW := slope * perW * perW * (math.Abs(tilt)*k + slope/4)
	bySlope := -math.Abs(tilt)*k*perW - slope*(perW+0.25)/2
	return tilt*math.Abs(tilt) - slope*slope*(perW+0.25)/4 + b*peak/2, vector{
		byW,
		(byW*(r-x) + bySlope*(cosine-1) + peak/2) / 2,
		(byW*(r+x) + bySlope*(cosine+1) + peak/2) / 2,
		-byW*slope + b*peak*(1.5*cosine*perR-bySlope),
		b*c.sigma*perR*(byW-bySlope*cosine*perR) + b*peak*(1/c.sigma-1.5*c.sigma*perR*perR),
	}
}

// flatten returns the point nearest to x, on the line to the flat smile of the
// same level, that is free of butterfly arbitrage.
func (p *problem) flatten(x vector, halvings int) vector {
	scaled := func(share float64) vector {
		return vector{x[level], share * x[left], share * x[right], x[centre], x[width]}
	}
	good, bad := 0.0, 1.0
	for i := 0; i < halvings || good == 0 && bad > flattestWing*flattestWing; i++ {
		if share := (good + bad) / 2; p.butterflyFree(scaled(share)) {
			good = share
		} else {
			bad = share
		}
	}
	return scaled(good)
}

func (p *problem) butterflyFree(x vector) bool { return p.smile(x).ButterflyFree() }
