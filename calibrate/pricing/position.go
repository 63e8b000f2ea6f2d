package pricing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/american"
	"github.com/skewline/skewline/models/exotic"
	"github.com/skewline/skewline/models/impliedtree"
)

// A position is an instrument ready to be valued under shifts of its market.
type position struct {
	reader  reader
	kind    kind
	terms   terms // today's
	options Options
	method  Method
	values  map[shift]exotic.Estimate // those already found, for one unit
}

func newPosition(in datasets.Instrument, m Market, options Options) (*position, error) {
	k, err := lookupKind(in)
	if err != nil {
		return nil, err
	}
	if err := checkAmounts(in, options); err != nil {
		return nil, err
	}
	t, err := timeToExpiry(in, m)
	if err != nil {
		return nil, err
	}
	v, err := m.view(in, t)
	if err != nil {
		return nil, err
	}
	if !linear(in) && t > 0 && m.Surface == nil && cmp.Or(in.Vol, m.Vol) == 0 {
		return nil, errors.New("there is no vol; give one above zero, or a run")
	}
	p := &position{reader: reader{Instrument: in, market: m, view: v, price: v.Forward(0), t: t},
		kind: k, options: options, values: map[shift]exotic.Estimate{}}
	if p.terms, err = p.read(0); err != nil {
		return nil, err
	}
	p.method, err = p.chooseMethod()
	return p, err
}

// linear reports whether an instrument is valued without a vol, and may have no expiry.
func linear(in datasets.Instrument) bool {
	return slices.Contains([]string{"spot", "future", "quoted"}, kindName(in))
}

func checkAmounts(in datasets.Instrument, options Options) error {
	if in.Quantity != nil && (math.IsNaN(*in.Quantity) || math.IsInf(*in.Quantity, 0)) {
		return fmt.Errorf("the quantity is %g; it must be a number", *in.Quantity)
	}
	if !(in.Payout >= 0) || math.IsInf(in.Payout, 0) {
		return fmt.Errorf("the payout is %g; it must be above zero", in.Payout)
	}
	return checkSize(cmp.Or(in.ContractSize, options.ContractSize))
}

const longestExpiry = 100 // years

func timeToExpiry(in datasets.Instrument, m Market) (float64, error) {
	t := in.T
	switch {
	case in.Expiry.IsZero() && in.T == 0 && !linear(in):
		return 0, errors.New("it needs an expiry")
	case in.Expiry.IsZero():
	case in.T != 0:
		return 0, errors.New("give the expiry as a date or as t in years, not both")
	case m.date().IsZero():
		return 0, fmt.Errorf("there is no date from which to count to the expiry %s; give the valuation date", in.Expiry)
	case in.Expiry < m.date():
		return 0, fmt.Errorf("it expired on %s, before the valuation date %s", in.Expiry, m.date())
	default:
		t = m.years(in.Expiry)
	}
	if !(t >= 0 && t <= longestExpiry) {
		return 0, fmt.Errorf("the time to expiry is %.6g years; it must be from 0 to %d", t, longestExpiry)
	}
	return t, nil
}

// read returns the terms as they will stand after some years, if nothing moves.
func (p *position) read(elapsed float64) (terms, error) {
	r := p.reader
	r.elapsed = min(elapsed, r.t)
	r.t -= r.elapsed
	t := p.kind.read(&r)
	return t, r.err
}

func (p *position) american() bool { return p.reader.Exercise == datasets.American }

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
	if method == Auto {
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

// size is the units of the underlying in one contract.
func (p *position) size() float64 { return cmp.Or(p.reader.ContractSize, p.options.ContractSize) }

func (p *position) quantity() float64 {
	if p.reader.Quantity == nil {
		return 1
	}
	return *p.reader.Quantity
}

// value is that of one unit under a shift. Simulations share their random
// numbers, so that differences between shifts are not lost in the noise.
func (p *position) value(ctx context.Context, s shift) (float64, error) {
	if known, ok := p.values[s]; ok {
		return known.Value, nil
	}
	t, err := p.terms, ctx.Err()
	if s.time != 0 && err == nil {
		t, err = p.read(s.time)
	}
	market := shifted{p.reader.view, s, p.options.Sticky}
	var estimate exotic.Estimate
	if t.contract != nil && err == nil {
		estimate, err = p.estimate(ctx, t.contract, market)
	}
	if err != nil {
		return 0, err
	}
	if t.fixed != nil {
		estimate.Value += t.fixed(market)
	}
	payout := cmp.Or(p.reader.Payout, 1)
	estimate.Value, estimate.StandardError = payout*estimate.Value, payout*estimate.StandardError
	if math.IsNaN(estimate.Value) || math.IsInf(estimate.Value, 0) {
		return 0, errors.New("its terms give no finite value")
	}
	p.values[s] = estimate
	return estimate.Value, nil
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
		spot, rate := m.Forward(0), -math.Log(m.Discount(v.T))/v.T
		option := american.Option{Type: v.Type, Spot: spot, Strike: v.Strike, T: v.T,
			Rate: rate, Yield: rate - math.Log(m.Forward(v.T)/spot)/v.T}
		if p.method == Tree {
			value, err = option.TreePrice(m.ImpliedVol(v.T, v.Strike), cmp.Or(p.options.Steps, treeSteps))
		} else {
			value, err = option.Price(m.ImpliedVol(v.T, v.Strike))
		}
	}
	return exotic.Estimate{Value: value}, err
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

// Above these a value carries a warning.
const (
	tolerableMiss  = 0.001 // the error in repricing vanillas, in vol
	tolerableNoise = 0.2   // the standard error, as a share of the value
)

// notes lists what a reader should know about the values found so far.
func (p *position) notes() []string {
	notes, r := slices.Clone(p.terms.notes), p.reader
	if r.t == 0 && p.terms.contract != nil {
		return append(notes, "it expires today, and is worth its payoff")
	}
	_, vanilla := p.terms.contract.(exotic.Vanilla)
	if formula := p.method == Formula && p.terms.contract != nil && !vanilla; formula {
		if p.kind.pathBound && r.view.skewed {
			notes = append(notes, "the formula uses one vol and ignores the skew")
		}
		if asian, ok := p.terms.contract.(exotic.Asian); ok && len(asian.Out.Times) > 1 {
			notes = append(notes, "this is Vorst's approximation; the method monte-carlo checks it")
		}
		if r.interval() > 0 {
			notes = append(notes, "discrete monitoring is approximated by a shift of the levels; the method monte-carlo checks it")
		}
	}
	if r.view.skewed && p.terms.contract != nil && r.market.Surface.Extrapolated(r.t, cmp.Or(r.Strike/r.view.Forward(r.t), 1)) {
		notes = append(notes, "its strike or expiry lies outside those that the surface was fitted to")
	}
	if e := p.values[shift{}]; p.method == MonteCarlo && !(e.StandardError < tolerableNoise*e.Value) {
		notes = append(notes, "few paths paid, or none, so the value and its standard error are unsure; use more paths")
	}
	worst := 0.0
	for _, estimate := range p.values {
		worst = max(worst, estimate.VolMiss)
	}
	if miss := p.values[shift{}].VolMiss; miss > tolerableMiss {
		notes = append(notes, fmt.Sprintf("the method misses the surface's vanillas by %.2f vol points; "+
			"try other steps, or a smoother surface free of arbitrage", 100*miss))
	} else if worst > tolerableMiss {
		notes = append(notes, fmt.Sprintf("once the market is moved, for Greeks or scenarios, the method misses its vanillas by up to %.2f vol points", 100*worst))
	}
	return notes
}

// locate puts an instrument's file and row before an error.
func locate(in datasets.Instrument, err error) error {
	if err == nil || in.File == "" {
		return err
	}
	return fmt.Errorf("%s row %d: %w", in.File, in.Row, err)
}
