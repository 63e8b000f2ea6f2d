package pricing

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/american"
	"github.com/skewline/skewline/models/exotic"
	"github.com/skewline/skewline/models/impliedtree"
)

// american is false for a futures-style option, which it never pays to exercise early.
func (p *position) american() bool {
	return p.reader.Exercise == datasets.American && !p.reader.market.Conventions.FuturesStyle
}

func (p *position) chooseMethod() (Method, error) {
	if p.terms.contract == nil || p.reader.t == 0 {
		return Formula, nil
	}
	_, vanilla := p.terms.contract.(exotic.Vanilla)
	_, err := exotic.Price(p.terms.contract, p.reader.view)
	noFormula := errors.Is(err, exotic.ErrNoFormula)
	method := p.options.Method
	if err != nil && !noFormula && method != MonteCarlo {
		return "", err
	}
	if method == Auto || method == Tree && p.reader.Exercise == datasets.American && !p.american() {
		method = Formula
		if noFormula || p.kind.pathBound && !vanilla && p.reader.view.skewed {
			method = MonteCarlo
		}
	}
	switch {
	case method == Tree && !p.american():
		return "", errors.New("the binomial tree values only American options")
	case method == ImpliedTree && !vanilla:
		return "", errors.New("the implied tree values only European and American vanillas")
	case method == MonteCarlo && p.american():
		return "", errors.New("simulation cannot value early exercise; use the method tree or implied-tree")
	case (method == MonteCarlo || method == ImpliedTree) && p.reader.view.skewed && p.reader.market.Surface.Spec().IgnoreCalendar:
		return "", errors.New("each expiry of this surface is on a different future, so it has no local vol; use the method formula")
	}
	return method, nil
}

func (p *position) estimate(ctx context.Context, c exotic.Contract, m exotic.Market) (exotic.Estimate, error) {
	if p.method == MonteCarlo {
		settings := p.options.Simulation
		if !p.reader.view.skewed {
			settings.Steps = cmp.Or(settings.Steps, flatSteps)
		}
		return exotic.Simulate(ctx, c, m, settings)
	}
	value, err := exotic.Price(c, m)
	v, vanilla := c.(exotic.Vanilla)
	switch {
	case err != nil || !vanilla || v.T == 0:
	case p.method == ImpliedTree:
		return p.onImpliedTree(ctx, v, m, value)
	case p.american():
		option := p.americanOption(v, m)
		if p.method == Tree {
			value, err = option.TreePrice(m.ImpliedVol(v.T, v.Strike), cmp.Or(p.options.Steps, treeSteps))
		} else {
			value, err = option.Price(m.ImpliedVol(v.T, v.Strike))
		}
	}
	return exotic.Estimate{Value: value}, err
}

// americanOption has the rate and the yield that match the market at expiry.
func (p *position) americanOption(v exotic.Vanilla, m exotic.Market) american.Option {
	o := american.Option{Type: v.Type, Spot: m.Forward(0), Strike: v.Strike, T: v.T, Rate: -math.Log(m.Discount(v.T)) / v.T}
	r := p.reader
	for _, day := range slices.Sorted(maps.Keys(r.market.Dividends)) {
		t := day.YearsSince(r.market.date())
		if elapsed := r.t - v.T; !r.view.onFuture && t > 0 && (day <= r.Expiry || r.Expiry.IsZero() && t <= r.t) {
			o.Dividends = append(o.Dividends, american.Dividend{T: min(max(t-elapsed, instant), v.T), Amount: r.market.Dividends[day]})
		}
	}
	o.Yield = o.Rate - math.Log(m.Forward(v.T)/(o.Spot-o.Escrow()))/v.T
	return o
}

// onImpliedTree takes only the value of early exercise from the tree for an
// American option, and adds it to the European's exact value.
func (p *position) onImpliedTree(ctx context.Context, v exotic.Vanilla, m exotic.Market, exact float64) (exotic.Estimate, error) {
	tree, err := impliedtree.New(ctx, m, v.T, cmp.Or(p.options.Steps, impliedTreeSteps))
	if err != nil {
		return exotic.Estimate{}, err
	}
	greeks, err := v.Greeks(m)
	estimate := exotic.Estimate{Value: tree.European(v.Type, v.Strike)}
	if greeks.Vega > 0 {
		estimate.VolMiss = math.Abs(estimate.Value-exact) / greeks.Vega
	}
	if p.american() {
		now := float64(v.Type) * (m.Forward(0) - v.Strike)
		estimate.Value = max(exact+tree.American(v.Type, v.Strike)-estimate.Value, now)
	}
	return estimate, err
}
