package calibrate

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/datasets"
)

func (r *row) inTheMoney() bool {
	return r.Type == datasets.Call && r.Moneyness < 1 || r.Type == datasets.Put && r.Moneyness >= 1
}

// keepOutOfTheMoney sets aside an in-the-money quote wherever the other side of
// its strike is offered, even with no bid: that side has the tighter spread in
// vol. One that stands alone is kept if its bid has some time value.
func (c *chain) keepOutOfTheMoney() {
	for rows := range c.strikes {
		twin := slices.ContainsFunc(rows, func(r *row) bool { return !r.inTheMoney() && (r.Used || r.Status == NoBid) })
		for _, r := range rows {
			switch {
			case !r.inTheMoney():
			case twin && (r.Used || r.Status == BelowIntrinsic):
				r.setAside(InTheMoney, "")
			case r.Used && r.in.Bid > 0 && math.IsNaN(r.BidVol):
				r.setAside(BelowIntrinsic, fmt.Sprintf("the bid %g holds no time value, so the mid says little of the vol", r.Bid))
			}
		}
	}
}

// A few quotes far in a wing say nothing of the rest of a smile, and would bend
// the expiries around them.
const (
	strayQuotes     = 2
	strayDeviations = 2
)

// dropStrays sets aside the expiries that have only such quotes, unless that is all there is.
func (j *job) dropStrays() {
	var strays []*row
	sound := false
	for _, c := range j.chains {
		rows := c.used()
		if len(rows) > strayQuotes || slices.ContainsFunc(rows, func(r *row) bool {
			return math.Abs(math.Log(r.Moneyness)) < strayDeviations*r.Vol*math.Sqrt(r.T)
		}) {
			sound = true
		} else {
			strays = append(strays, rows...)
		}
	}
	for _, r := range strays {
		if sound {
			r.setAside(ExpiryNotFitted, "its expiry has too few quotes, and too far from the money")
		}
	}
}

// noteFallingVariance tells where the quotes' own total variance at the money
// falls with time, even from a bid to an ask. A model must then either miss
// them or keep the arbitrage.
func (j *job) noteFallingVariance(input []fit.Slice, chains []*chain) {
	var peak float64
	var peakChain *chain
	for i, s := range input {
		above := sort.SearchFloat64s(s.K, 0)
		if above == len(s.K) || above == 0 && s.K[0] > 0 {
			continue
		}
		low, high := math.Inf(1), 0.0
		for n := max(above-1, 0); n <= above; n++ {
			if math.IsNaN(s.BidVol[n]) {
				low, high = min(low, s.Vol[n]), max(high, s.Vol[n])
			} else {
				low, high = min(low, s.BidVol[n]), max(high, s.AskVol[n])
			}
		}
		if high*high*s.T < peak {
			j.notef("the quotes hold a calendar arbitrage: an ATM vol of %.2f%% for %s is too low to follow %.2f%% for %s; "+
				"if they are on different futures, give --ignore-calendar",
				100*high, chains[i].name(), 100*math.Sqrt(peak/peakChain.T), peakChain.name())
		}
		if low*low*s.T > peak {
			peak, peakChain = low*low*s.T, chains[i]
		}
	}
}
