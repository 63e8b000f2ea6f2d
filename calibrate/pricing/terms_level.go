package pricing

import (
	"cmp"
	"strings"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/exotic"
)

// reached tells whether a level was reached before today, and whether it is now.
func (r *reader) reached(level float64, up bool) (before, now bool) {
	if r.High < 0 || r.Low < 0 || r.High > 0 && r.Low > r.High {
		r.fail("the low so far is %g and the high %g; they must be positive and in order", r.Low, r.High)
	}
	if up {
		return level > 0 && r.High >= level, level > 0 && r.price >= level
	}
	return r.Low > 0 && r.Low <= level, r.price <= level
}

// instant stands in for the end of a watch that ends now, since zero means expiry.
const instant = 1e-12

func (r *reader) barrier() terms {
	name := kindName(r.Instrument)
	b := exotic.Barrier{Type: r.side(), Strike: r.Strike, T: r.t, Level: r.Barrier, Rebate: r.Rebate,
		Up: strings.HasPrefix(name, "up"), In: strings.HasSuffix(name, "in"), Interval: r.interval()}
	if _, err := exotic.Price(b, r.view); err != nil { // the branches below may never look at some terms
		r.fail("%w", err)
	}
	before, now := r.reached(b.Level, b.Up)
	if !r.Start.IsZero() {
		b.From = r.years(r.Start)
		before, now = before && r.Start <= r.market.date(), now && r.Start <= r.market.date()
	}
	over := !r.End.IsZero() && r.past(r.End)
	if !r.End.IsZero() {
		b.Until = min(max(r.years(r.End), instant), r.t)
		if r.End < r.Start {
			r.fail("the barrier's watch ends on %s, before its start on %s", r.End, r.Start)
		}
	}
	t := r.vanilla()
	switch now = now && !over; {
	case (before || now) && b.In:
		t.notes = say("the barrier %g has been reached, so it is now a vanilla", b.Level)
	case before:
		t = terms{notes: say("knocked out: the barrier %g was reached before today, and any rebate was paid then", b.Level)}
	case now:
		t = terms{fixed: cashNow(b.Rebate),
			notes: say("knocked out: the underlying at %g has reached the barrier %g, and only a rebate is due", r.price, b.Level)}
	case over && b.In:
		t = terms{fixed: r.cashAtExpiry(b.Rebate), notes: say("the watch ended on %s with no knock-in, and only a rebate is due", r.End)}
	case over:
		t.notes = say("the watch ended on %s with no knock-out, so it is now a vanilla", r.End)
	case b.From > 0:
		t = terms{contract: b}
	default:
		t = terms{contract: b, levels: []float64{b.Level}}
	}
	return t
}

func (r *reader) touch() terms {
	name := kindName(r.Instrument)
	touch := exotic.Touch{Lower: r.Lower, Upper: r.Upper, T: r.t, Never: strings.HasSuffix(name, "no-touch"),
		AtHit: r.pays("expiry", "hit"), Interval: r.interval()}
	if !strings.HasPrefix(name, "double") && (r.Lower == 0) == (r.Upper == 0) {
		r.fail("a %s needs a lower level or an upper one; for both, use double-%[1]s", name)
	}
	if _, err := exotic.Price(touch, r.view); err != nil {
		r.fail("%w", err)
	}
	lowBefore, lowNow := r.reached(r.Lower, false)
	highBefore, highNow := r.reached(r.Upper, true)
	switch before := lowBefore || highBefore; {
	case !before && !lowNow && !highNow:
		return terms{contract: touch, levels: []float64{r.Lower, r.Upper}}
	case touch.Never:
		return terms{notes: say("a level has been touched, so it pays nothing")}
	case !touch.AtHit:
		return terms{fixed: r.cashAtExpiry(1), notes: say("a level has been touched, so it pays at expiry")}
	case before:
		return terms{notes: say("a level was touched before today, and it paid then")}
	}
	return terms{fixed: cashNow(1), notes: say("the underlying at %g has reached a level, so it pays now", r.price)}
}

// climbed counts the levels reached, and returns terms that say so.
func (r *reader) climbed(up bool) (int, terms) {
	count := 0
	for _, level := range r.Levels {
		if before, now := r.reached(level, up); before || now {
			count++
		}
	}
	t := terms{levels: r.Levels[count:]}
	if count > 0 {
		t.notes = say("%d of its %d levels have been reached", count, len(r.Levels))
	}
	return count, t
}

func (r *reader) ladder() terms {
	reached, t := r.climbed(r.Type == datasets.Call)
	t.contract = exotic.Ladder{Type: r.side(), Strike: r.Strike, T: r.t, Rungs: r.Levels, Reached: reached, Interval: r.interval()}
	return t
}

func (r *reader) roll() terms {
	reached, t := r.climbed(r.Type == datasets.Put)
	t.contract = exotic.Roll{Type: r.side(), Strike: r.Strike, T: r.t, Levels: r.Levels, Reached: reached, Interval: r.interval()}
	return t
}

func (r *reader) lookback() terms {
	if r.High < 0 {
		r.fail("the high so far is %g; it must be above zero", r.High)
	}
	t := terms{contract: exotic.Lookback{Type: r.side(), Strike: r.Strike, T: r.t, Interval: r.interval(),
		Low: min(cmp.Or(r.Low, r.price), r.price), High: max(r.High, r.price)}}
	name, seen := "low", r.Low
	if (r.Type == datasets.Call) == (r.Strike > 0) {
		name, seen = "high", r.High
	}
	if seen == 0 {
		t.notes = say("no %s so far is given, so it looks back only to today", name)
	}
	return t
}
