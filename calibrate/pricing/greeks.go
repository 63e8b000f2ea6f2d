package pricing

import (
	"context"
	"math"

	"github.com/skewline/skewline/models/exotic"
	"github.com/skewline/skewline/models/hedge"
	"github.com/skewline/skewline/surface"
)

// Finite differences move the underlying by a share of its total vol, and vol by
// a share of itself. The share is wide for methods whose values are rough.
const (
	formulaStep  = 1e-3
	americanStep = 1e-2
	roughStep    = 0.1
	leastStep    = 1e-7
	mostStep     = 0.05
	linearStep   = 0.01 // any step is exact for a value that is at most quadratic
)

// steps returns the relative move in the underlying and the absolute one in vol.
func (p *position) steps() (spot, vol float64) {
	r := p.reader
	if p.terms.contract == nil {
		return linearStep, linearStep
	}
	if r.t == 0 {
		return leastStep, linearStep
	}
	share := roughStep
	if p.method == Formula && p.american() {
		share = americanStep
	} else if p.method == Formula {
		share = formulaStep
	}
	vol = r.view.ImpliedVol(r.t, r.view.Forward(r.t))
	spot = min(share*vol*math.Sqrt(r.t), mostStep)
	for _, level := range p.terms.levels {
		spot = min(spot, math.Abs(level/r.price-1)/2)
	}
	return max(spot, leastStep), share * vol / 2
}

// analytic returns the Greeks of a European vanilla that is valued by formula.
func (p *position) analytic() (exotic.Greeks, bool) {
	v, ok := p.terms.contract.(exotic.Vanilla)
	if !ok || p.american() || p.method != Formula {
		return exotic.Greeks{}, false
	}
	greeks, err := v.Greeks(p.reader.view)
	return greeks, err == nil
}

// risk is that of one unit, with respect to the instrument's own underlying.
func (p *position) risk(ctx context.Context) (hedge.Risk, error) {
	value, err := p.value(ctx, shift{})
	if err != nil {
		return hedge.Risk{}, err
	}
	if g, ok := p.analytic(); ok && (p.options.Sticky == surface.StickyStrike || !p.reader.view.skewed) {
		return hedge.Risk{Value: value, Delta: g.Delta, Gamma: g.Gamma, Vega: g.Vega}, nil
	}
	spot, vol := p.steps()
	var moved [4]float64
	for i, s := range []shift{{spot: spot}, {spot: -spot}, {vol: vol}, {vol: -vol}} {
		if moved[i], err = p.value(ctx, s); err != nil {
			return hedge.Risk{}, err
		}
	}
	move := spot * p.reader.price
	curvature := moved[0] + moved[1] - 2*value
	// Rounding must not pass for gamma: a hedge would try to use it.
	if rounding := roundingError * (math.Abs(value) + math.Abs(moved[0]-moved[1])/spot); math.Abs(curvature) < rounding ||
		p.reader.t == 0 && p.terms.contract != nil {
		curvature = 0
	}
	return hedge.Risk{Value: value, Delta: (moved[0] - moved[1]) / (2 * move), Gamma: curvature / (move * move),
		Vega: (moved[2] - moved[3]) / (2 * vol)}, nil
}

// roundingError is a value's relative error from rounding alone.
const roundingError = 1e-13

func (p *position) impact(ctx context.Context) (delta, gamma float64, err error) {
	price := p.reader.price
	delta, gamma, err = hedge.Impact(func(spot float64) (float64, error) {
		return p.value(ctx, shift{spot: spot/price - 1})
	}, price, p.options.Move)
	if math.Abs(gamma)*p.options.Move < roundingError*math.Abs(delta) {
		gamma = 0
	}
	return delta, gamma, err
}
