package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/exotic"
)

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
