package calibrate

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/robust"
	"github.com/skewline/skewline/surface"
)

// chain is one expiry's rows on the valuation date.
type chain struct {
	Slice         // Forward and Discount are zero until they are known
	rows   []*row // in rising order of strike
	fitted []*row // those that the fitter got, in rising order of moneyness

	// The inversion's scratch memory, which gather takes over. Touching fresh
	// memory would take longer than a SABR fit does.
	spareRows []*row
	spare     []float64
}

// name tells an expiry in a message.
func (s Slice) name() string {
	if s.Expiry.IsZero() {
		return fmt.Sprintf("the expiry at t %.6g", s.T)
	}
	if s.Root != "" {
		return s.Root + " " + s.Expiry.String()
	}
	return s.Expiry.String()
}

// group sorts the rows of the valuation date into chains by time to expiry.
func (j *job) group() error {
	o := j.options
	byTime := map[float64]*chain{}
	first, last := datasets.Date(math.MaxInt32), datasets.Date(0)
	var spots []float64
	for r := range j.live {
		if first, last = min(first, r.Date), max(last, r.Date); r.Date != o.Date {
			r.setAside(OtherDate, "")
			continue
		}
		r.Expiry = o.Market.Expiry(r.Expiry)
		if r.in.T == 0 && o.Date.IsZero() {
			return errors.New("the input has expiry dates but no valuation date; give one with --date")
		}
		if r.in.T == 0 {
			r.T = o.Market.YearsToExpiry(o.Date, j.time, r.Expiry, r.Root)
		}
		if r.T <= 0 {
			r.setAside(Expired, "")
			continue
		}
		if byTime[r.T] == nil {
			byTime[r.T] = &chain{Slice: Slice{Expiry: r.Expiry, Root: r.Root, T: r.T}}
			j.chains = append(j.chains, byTime[r.T])
		}
		byTime[r.T].rows = append(byTime[r.T].rows, r)
		if r.in.Spot > 0 {
			spots = append(spots, r.in.Spot)
		}
	}
	if err := j.noteOtherDates(first, last); err != nil {
		return err
	}
	if j.spot = o.Spot; j.spot == 0 && len(spots) > 0 {
		j.spot = robust.Median(spots)
	}
	slices.SortFunc(j.chains, func(a, b *chain) int { return cmp.Compare(a.T, b.T) })
	for _, c := range j.chains {
		slices.SortStableFunc(c.rows, func(a, b *row) int { return cmp.Compare(a.Strike, b.Strike) })
		if other := slices.IndexFunc(c.rows, func(r *row) bool { return r.Root != c.Root }); other >= 0 {
			j.notef("%s and %s expire at one time and are fitted as one smile; if their settlements differ, say so with --market",
				c.name(), c.rows[other].Root)
		}
	}
	return nil
}

// noteOtherDates tells of an input that spans first to last and not just the valuation date.
func (j *job) noteOtherDates(first, last datasets.Date) error {
	date := j.options.Date
	span := first.String()
	if last != first {
		span += " to " + last.String()
	}
	switch {
	case first == date && last == date:
	case slices.ContainsFunc(j.rows, func(r row) bool { return r.Date == date && (r.Used || r.Status == Expired) }):
		j.notef("the input spans %s, and only %s is fitted", span, date)
	default:
		return fmt.Errorf("the input has no quotes for %s, only for %s; change --date or leave it out", date, span)
	}
	return nil
}

// runs yields the rows in stretches, each as long as they are like its first.
func runs(rows []*row, like func(first, r *row) bool) iter.Seq[[]*row] {
	return func(yield func([]*row) bool) {
		for rest := rows; len(rest) > 0; {
			n := 1
			for n < len(rest) && like(rest[0], rest[n]) {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// strikes yields the chain's rows a strike at a time.
func (c *chain) strikes(yield func([]*row) bool) {
	runs(c.rows, func(first, r *row) bool { return r.Strike == first.Strike })(yield)
}

// used returns the rows in play, in rising order of moneyness.
func (c *chain) used() []*row { return c.usedIn(make([]*row, 0, len(c.rows))) }

func (c *chain) usedIn(room []*row) []*row {
	rows, last, sorted := room[:0], 0.0, true
	for _, r := range c.rows {
		if r.Used {
			rows, last, sorted = append(rows, r), r.Moneyness, sorted && r.Moneyness >= last
		}
	}
	if !sorted {
		slices.SortStableFunc(rows, func(a, b *row) int { return cmp.Compare(a.Moneyness, b.Moneyness) })
	}
	return rows
}

func (c *chain) quotes() []*Quote {
	quotes := make([]*Quote, len(c.rows))
	for i, r := range c.rows {
		quotes[i] = &r.Quote
	}
	return quotes
}

// sameStrike is the gap in moneyness below which two rows are one point.
const sameStrike = 1e-9

// pointsOf yields rows that are in rising order of moneyness, a point at a time.
func pointsOf(rows []*row) iter.Seq[[]*row] {
	return runs(rows, func(first, r *row) bool { return r.Moneyness < first.Moneyness*(1+sameStrike) })
}

// gather weighs the rows in play and makes the fitter's slice, which lasts until the next call.
func (c *chain) gather(weights Weights) fit.Slice {
	const vectors = 5
	c.fitted = c.usedIn(c.spareRows)
	weigh(c.fitted, weights)
	n := len(c.fitted)
	room := slices.Grow(c.spare[:0], vectors*n)
	vector := func(i int) []float64 { return room[i*n : i*n : (i+1)*n] }
	s := fit.Slice{T: c.T, Forward: c.Forward, K: vector(0), Vol: vector(1), BidVol: vector(2), AskVol: vector(3), Weight: vector(4)}
	total := 0.0
	for rows := range pointsOf(c.fitted) {
		bid, vol, ask, weight := merge(rows)
		s.K, s.Vol = append(s.K, math.Log(rows[0].Moneyness)), append(s.Vol, vol)
		s.BidVol, s.AskVol = append(s.BidVol, bid), append(s.AskVol, ask)
		s.Weight, total = append(s.Weight, weight), total+weight
	}
	for i := range s.Weight {
		s.Weight[i] *= float64(len(s.Weight)) / total
	}
	return s
}

// merge returns the rows' weighted mean vol, and their best bid and ask unless those cross.
func merge(rows []*row) (bid, vol, ask, weight float64) {
	ask = math.Inf(1)
	for _, r := range rows {
		weight += r.Weight
		vol += r.Weight / weight * (r.Vol - vol)
		if r.twoSided() {
			bid, ask = max(bid, r.BidVol), min(ask, r.AskVol)
		}
	}
	if bid > 0 && bid < ask {
		return bid, min(max(vol, bid), ask), ask, weight
	}
	return math.NaN(), vol, math.NaN(), weight
}

// accept records what the fitter made of the chain.
func (c *chain) accept(outcome fit.SliceFit) {
	switch {
	case outcome.Err != nil:
		c.Status, c.Reason = NotFitted, outcome.Err.Error()
		for _, r := range c.used() {
			r.setAside(ExpiryNotFitted, c.Reason)
		}
	case outcome.Converged:
		c.Status = Fitted
	default:
		c.Status, c.Reason = NotConverged, "the solver stopped at its limit of steps"
	}
	if len(outcome.GivenUp) == 0 {
		return
	}
	points := slices.Collect(pointsOf(c.fitted))
	for _, point := range outcome.GivenUp {
		for _, r := range points[point] {
			r.setAside(Arbitrage, "no smooth arbitrage-free surface was found that reaches it together with the others")
		}
	}
}

func (c *chain) expiry() surface.Expiry {
	e := surface.Expiry{Date: c.Expiry, Root: c.Root, T: c.T, Forward: c.Forward, Discount: c.Discount}
	if c.Status != NotFitted {
		e.Lowest, e.Highest = c.fitted[0].Moneyness, c.fitted[len(c.fitted)-1].Moneyness
	}
	return e
}
