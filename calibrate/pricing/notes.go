package pricing

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/exotic"
)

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
	if r.Exercise == datasets.American && !p.american() {
		notes = append(notes, "a futures-style option gains nothing from early exercise, so it is valued as European")
	}
	if p.method == ImpliedTree && p.american() && len(r.market.Dividends) > 0 {
		notes = append(notes, "the implied tree spreads the cash dividends between expiries; the method formula pays them on their dates")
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
	if e := p.values[shift{}]; p.method == MonteCarlo && !(e.StdErr < tolerableNoise*e.Value) {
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
