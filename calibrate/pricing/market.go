// Package pricing values instrument records, and hedges books of them, on a flat
// vol or a fitted surface. It turns dates into times, settles what has already
// happened to each instrument, and picks a method for it.
package pricing

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/fx"
	"github.com/skewline/skewline/surface"
)

// Market is what instruments are valued on: a Surface, which brings its own
// date, forwards and discounting, or else the other fields.
//
// With a Forward, or a surface that has no spot, each instrument is taken to be
// on the future of its own expiry, which has no drift.
type Market struct {
	Surface *surface.Surface
	// Dividends are the cash dividends, by ex-date, that the Surface's forwards hold.
	// They change only the value of early exercise.
	Dividends map[datasets.Date]float64

	Date              datasets.Date
	Spot, Forward     float64 // one or the other
	Vol               float64
	Rate, ForeignRate float64 // the foreign rate may be a dividend yield
	Compounding       fx.Compounding
	// SpotLag and DeliveryLag are the trading days from Date to the premium's
	// payment and from expiry to delivery. Interest runs between those two.
	SpotLag, DeliveryLag int

	// Conventions gives the calendar, and says whether premiums are futures-style.
	Conventions datasets.Market
}

const (
	oneDay = 1.0 / 365
	// From these sizes up, a rate or a vol can only be a percentage given as a decimal.
	absurdRate = 2
	absurdVol  = 20
	// unusualRate is the size above which a rate is remarked on.
	unusualRate = 0.25
	longestLag  = 30
)

// Validate reports fields that contradict each other or cannot be meant.
func (m Market) Validate() error {
	if m.Surface != nil {
		return m.validateSurface()
	}
	for _, rate := range []float64{m.Rate, m.ForeignRate} {
		if !(math.Abs(rate) < absurdRate) {
			return fmt.Errorf("a rate of %g would mean %g%%; rates are decimals, 0.06 for 6%%", rate, 100*rate)
		}
	}
	switch {
	case len(m.Dividends) > 0:
		return errors.New("cash dividends go only with a surface; give a flat market their yield as the foreign rate")
	case !(m.Spot >= 0 && m.Forward >= 0) || math.IsInf(m.Spot+m.Forward, 0):
		return fmt.Errorf("the spot or forward is %g; it must be above zero", cmp.Or(m.Spot, m.Forward))
	case m.Spot > 0 && m.Forward > 0:
		return errors.New("give a spot or a forward, not both: the rates set one from the other")
	case m.Forward > 0 && m.ForeignRate != 0:
		return errors.New("a forward already holds the foreign rate or dividend yield; leave that out, or give a spot")
	case min(m.SpotLag, m.DeliveryLag) < 0 || max(m.SpotLag, m.DeliveryLag) > longestLag:
		return fmt.Errorf("the lags are %d and %d trading days; each must be from 0 to %d", m.SpotLag, m.DeliveryLag, longestLag)
	}
	_, err := m.Compounding.ContinuousRate(m.Rate, oneDay)
	return err
}

func (m Market) validateSurface() error {
	if m.Spot != 0 || m.Forward != 0 || m.Vol != 0 || m.Rate != 0 || m.ForeignRate != 0 || m.SpotLag != 0 || m.DeliveryLag != 0 {
		return errors.New("a surface brings its own spot, forwards, discounting and vols; give no spot, forward, rate, lag or vol with it")
	}
	if date := m.Surface.Spec().Date; !m.Date.IsZero() && !date.IsZero() && m.Date != date {
		return fmt.Errorf("the surface is of %s, so it cannot value anything on %s; leave the date out", date, m.Date)
	}
	return nil
}

// Notes lists what a reader of the results should know about the market.
func (m Market) Notes() []string {
	var notes []string
	if rate := max(math.Abs(m.Rate), math.Abs(m.ForeignRate)); rate > unusualRate {
		notes = append(notes, fmt.Sprintf("a rate of %g is %.6g%%; if %[1]g%% was meant, write it so", rate, 100*rate))
	}
	switch {
	case m.Surface != nil && m.spot() == 0:
		notes = append(notes, "the surface has no spot, so each instrument is taken to be on the future of its own expiry")
	case m.Spot > 0 && m.Rate == 0 && m.ForeignRate == 0:
		notes = append(notes, "both rates are zero, so the forward is the spot")
	case m.Conventions.FuturesStyle && m.Rate != 0:
		notes = append(notes, "premiums in this market are futures-style, and are not discounted")
	}
	return notes
}

func (m Market) date() datasets.Date {
	if m.Surface != nil {
		return cmp.Or(m.Surface.Spec().Date, m.Date)
	}
	return m.Date
}

// spot is zero in a market of futures.
func (m Market) spot() float64 {
	if m.Surface == nil {
		return m.Spot
	}
	if spec := m.Surface.Spec(); !spec.IgnoreCalendar {
		return spec.Spot
	}
	return 0
}

// level is the spot, or else the nearest future.
func (m Market) level() float64 {
	if m.spot() == 0 && m.Surface != nil {
		return m.Surface.Spec().Expiries[0].Forward
	}
	return cmp.Or(m.spot(), m.Forward)
}

// years counts to a day that is not in the past.
func (m Market) years(day datasets.Date) float64 {
	if m.Surface != nil {
		if t, err := m.Surface.Time(day); err == nil {
			return t
		}
	}
	return day.YearsSince(m.date())
}

// lag is the years from a day to the given number of trading days after it.
func (m Market) lag(from datasets.Date, days int) float64 {
	return m.Conventions.Calendar.After(from, days).YearsSince(from)
}
