package pricing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
)

// terms is what is left of one unit of an instrument, once the past is settled.
// It is worth its contract plus its fixed part, and may lack either.
type terms struct {
	contract exotic.Contract
	fixed    func(shifted) float64
	levels   []float64 // at which the value has a kink or a jump
	notes    []string
}

// A reader turns an instrument into terms. It keeps the first error.
type reader struct {
	datasets.Instrument
	market  Market
	view    view
	price   float64 // of the underlying today, before any shift
	t       float64 // to expiry
	elapsed float64 // the years by which the clock has been moved on
	err     error
}

func (r *reader) fail(format string, values ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, values...)
	}
}

func (r *reader) side() black.Type {
	return map[datasets.OptionType]black.Type{datasets.Call: black.Call, datasets.Put: black.Put}[r.Type]
}

func (r *reader) past(day datasets.Date) bool { return day < r.market.date() }

// years counts to a day of the instrument's life, and is zero for one gone by.
func (r *reader) years(day datasets.Date) float64 {
	if r.Expiry.IsZero() || day > r.Expiry {
		r.fail("%s needs an expiry date on or after it", day)
	}
	if r.past(day) {
		return 0
	}
	return min(max(r.market.years(day)-r.elapsed, 0), r.t)
}

func (r *reader) dates(schedule string) []datasets.Date {
	if schedule != "" && r.Expiry.IsZero() {
		r.fail("the schedule %q needs an expiry date", schedule)
	}
	dates, err := parseSchedule(schedule, r.Expiry, r.market.Conventions.Calendar)
	if err != nil {
		r.fail("%w", err)
	}
	return dates
}

// split returns the times of the dates from today on, and the number before.
func (r *reader) split(dates []datasets.Date) (times []float64, past int) {
	for _, day := range dates {
		if !r.past(day) {
			times = append(times, r.years(day))
		}
	}
	return times, len(dates) - len(times)
}

func (r *reader) interval() float64 {
	interval, err := parseMonitoring(r.Monitoring)
	if err != nil {
		r.fail("%w", err)
	}
	return interval
}

// pays reports whether Pay is the other choice, and not the usual one.
func (r *reader) pays(usual, other string) bool {
	pay := cmp.Or(strings.ToLower(r.Pay), usual)
	if pay != usual && pay != other {
		r.fail("it cannot pay at %q; choose %s or %s", r.Pay, usual, other)
	}
	return pay == other
}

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

func cashNow(amount float64) func(shifted) float64 {
	return func(shifted) float64 { return amount }
}

func (r *reader) cashAtExpiry(amount float64) func(shifted) float64 {
	return func(m shifted) float64 { return amount * m.Discount(r.t) }
}

func say(format string, values ...any) []string { return []string{fmt.Sprintf(format, values...)} }

func (r *reader) vanilla() terms {
	if r.Exercise != "" && r.Exercise != datasets.European && r.Exercise != datasets.American {
		r.fail("there is no exercise %q; choose european or american", r.Exercise)
	}
	return terms{contract: exotic.Vanilla{Type: r.side(), Strike: r.Strike, T: r.t}}
}

func (r *reader) digital() terms {
	asset := kindName(r.Instrument) == "asset-digital"
	return terms{contract: exotic.Digital{Type: r.side(), Strike: r.Strike, T: r.t, Asset: asset}}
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

func (r *reader) asian() terms {
	average := func(schedule string, mean float64, term string) exotic.Average {
		times, past := r.split(r.dates(schedule))
		if past > 0 && mean == 0 {
			r.fail("%d fixings were made before %s; give their mean as %s", past, r.market.date(), term)
		} else if past == 0 && mean != 0 {
			r.fail("%s is %g, but none of its fixings is before %s", term, mean, r.market.date())
		}
		return exotic.Average{Times: times, Past: past, Mean: mean}
	}
	if r.Strike == 0 && r.StrikeFixings == "" {
		r.fail("an Asian option needs a strike, or strike_fixings to average one from")
	}
	return terms{contract: exotic.Asian{Type: r.side(), Strike: r.Strike, T: r.t,
		Out: average(r.Fixings, r.Average, "average"), In: average(r.StrikeFixings, r.StrikeAverage, "strike_average")}}
}

func (r *reader) cliquet() terms {
	resets := r.dates(r.Resets)
	if !r.Start.IsZero() {
		resets = []datasets.Date{r.Start}
	} else if n := len(resets); n > 1 && resets[n-1] == r.Expiry { // a rule that runs to expiry starts no period there
		resets = resets[:n-1]
	}
	times, past := r.split(resets)
	c := exotic.Cliquet{Type: r.side(), T: r.t, Resets: times, Ratio: r.Ratio, Strike: r.Strike, AtEnd: r.pays("reset", "expiry")}
	switch {
	case past > 0 && r.Strike == 0:
		r.fail("the strike was set on %s; give it as strike", resets[past-1])
	case past == 0 && slices.Contains(resets, r.market.date()):
		c.Resets, c.Strike = times[1:], cmp.Or(r.Strike, cmp.Or(r.Ratio, 1)*r.price)
	case past == 0 && r.Strike != 0:
		r.fail("its strike is not set until the first reset; give the share of the price then as ratio, and no strike")
	}
	t := terms{contract: c}
	switch locked := c.AtEnd && past > 1; {
	case locked && (r.Accrued == nil || !(*r.Accrued >= 0)):
		r.fail("%d periods have ended; give the gains that they locked in as accrued, 0 if none", past-1)
	case locked:
		t.fixed = r.cashAtExpiry(*r.Accrued)
	case r.Accrued != nil && *r.Accrued != 0:
		r.fail("accrued is only for a cliquet that pays at expiry and has finished a period")
	}
	return t
}

func (r *reader) rangeAccrual() terms {
	accrual := exotic.RangeAccrual{Lower: r.Lower, Upper: r.Upper, T: r.t}
	accrual.Fixings, accrual.Past = r.split(r.dates(r.Fixings))
	switch {
	case r.Accrued == nil && accrual.Past > 0:
		r.fail("%d fixings were made before %s; give the number that were in range as accrued", accrual.Past, r.market.date())
	case r.Accrued != nil && *r.Accrued != math.Round(*r.Accrued):
		r.fail("accrued is %g; it must be a whole number of fixings", *r.Accrued)
	case r.Accrued != nil:
		accrual.Accrued = int(*r.Accrued)
	}
	t := terms{contract: accrual}
	if slices.Contains(accrual.Fixings, 0) {
		t.levels = []float64{r.Lower, r.Upper}
	}
	return t
}

func (r *reader) quanto() terms {
	rate, err := r.market.Compounding.ContinuousRate(*r.PayoutRate, r.t)
	if err != nil || !(math.Abs(*r.PayoutRate) < absurdRate) {
		r.fail("the payout rate is %g; rates are decimals, 0.06 for 6%%", *r.PayoutRate)
	}
	if r.market.Conventions.FuturesStyle {
		rate = 0
	}
	return terms{contract: exotic.Quanto{Type: r.side(), Strike: r.Strike, T: r.t, Rate: rate, FXVol: r.FXVol, Correlation: *r.Correlation}}
}

func (r *reader) spot() terms {
	if r.view.onFuture {
		r.fail("the market has no spot price; hold a future instead")
	}
	return terms{fixed: func(m shifted) float64 { return m.Forward(0) }}
}

// future is margined daily, so it is worth its gain since the strike, undiscounted.
func (r *reader) future() terms {
	if r.Expiry.IsZero() && r.T == 0 && !r.view.onFuture {
		r.fail("a future needs its expiry, to carry the spot to")
	}
	if !(r.Strike >= 0) || math.IsInf(r.Strike, 0) {
		r.fail("the future was struck at %g; that must be above zero", r.Strike)
	}
	struck := cmp.Or(r.Strike, r.view.Forward(r.t+r.elapsed))
	return terms{fixed: func(m shifted) float64 { return m.Forward(r.t) - struck }}
}

// quoted is a position valued elsewhere, which follows its Greeks.
func (r *reader) quoted() terms {
	return terms{fixed: func(m shifted) float64 {
		move := m.spot * r.price
		return r.Premium + *r.Delta*move + r.Gamma*move*move/2 + r.Vega*m.vol
	}}
}
