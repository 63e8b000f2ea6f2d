package calibrate

import (
	"cmp"
	"fmt"

	"github.com/skewline/skewline/calibrate/internal/snapshot"
	"github.com/skewline/skewline/datasets"
)

// Superseded is the status of a quote whose contract is quoted again later that day.
const Superseded Status = "superseded"

// settleDate fixes the moment of valuation. Each row's Date becomes the day on
// which its quote was live.
func (j *job) settleDate() {
	market := j.options.Market
	asked := j.options.Date
	lastClose := j.closeBeforeStamp()
	var latest datasets.Date
	for r := range j.live {
		r.Date, r.in.Time = market.Valuation(cmp.Or(lastClose, r.Date, asked), r.in.Time)
		latest = max(latest, r.Date)
	}
	j.options.Date, j.time = market.Valuation(cmp.Or(asked, latest), 0)
	stamp, seen := cmp.Or(asked, latest), false
	for r := range j.live {
		if r.Date != j.options.Date {
			continue
		}
		if !seen || r.in.Time > j.time {
			j.time = r.in.Time
		}
		stamp, seen = max(stamp, r.in.Date), true
	}
	if stamp == j.options.Date {
		return
	}
	remedy := ""
	if !lastClose.IsZero() {
		remedy = fmt.Sprintf("; if it was open, give --date %s", stamp)
	}
	j.notef("the market was closed at the stamp on %s, so the quotes are valued at the close of %s%s", stamp, j.options.Date, remedy)
}

// closeBeforeStamp returns the last trading day before bids and asks that are
// stamped on a weekend or holiday of a market without hours, and otherwise zero.
// A day stands if the caller chose it, if the file counts its times from it or
// gives it among others, or if it dates bare marks, which can be struck on any day.
func (j *job) closeBeforeStamp() datasets.Date {
	o := j.options
	if o.Market.Close != 0 || !o.Date.IsZero() || o.Rows != AsQuotes {
		return 0
	}
	var stamp datasets.Date
	quoted := false
	for r := range j.live {
		if stamp = cmp.Or(stamp, r.Date); r.Date != stamp || r.in.T != 0 || r.in.ExpiryTime != 0 {
			return 0
		}
		quoted = quoted || r.in.Ask > 0 || r.in.AskVol > 0
	}
	if !quoted || stamp.IsZero() || o.Market.Calendar.IsTradingDay(stamp) {
		return 0
	}
	return o.Market.Calendar.Previous(stamp)
}

// countHours times the rows whose stamps and expiries both have a time of day,
// in a market that has no hours of its own.
func (j *job) countHours() {
	if j.options.Market.Close != 0 || j.time == 0 {
		return
	}
	counted := false
	for r := range j.live {
		if r.in.T == 0 && r.in.ExpiryTime != 0 && r.Date == j.options.Date {
			r.in.T = r.Expiry.YearsSince(r.Date) + (r.in.ExpiryTime-j.time).Hours()/24/365
			r.T, counted = r.in.T, true
		}
	}
	if counted {
		j.notef("times to expiry count from %s to the time of day in the expiry column", datasets.Clock(j.time))
	}
}

// dropSuperseded keeps a day's last snapshot from being blended with earlier ones.
func (j *job) dropSuperseded(quotes []datasets.Quote) {
	dropped := false
	for _, i := range snapshot.Superseded(quotes) {
		if r := &j.rows[i]; r.Used && r.Date == j.options.Date {
			r.setAside(Superseded, "")
			dropped = true
		}
	}
	if dropped {
		j.notef("contracts are quoted more than once on %s, and the last quote of each is used", j.options.Date)
	}
}
