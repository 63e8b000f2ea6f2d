// Package pricing values instrument records, and hedges books of them, on a flat
// vol or a fitted surface. It turns dates into times, settles what has already
// happened to each instrument, and picks a method for it.
package pricing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/exotic"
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
	case !(m.Spot >= 0 && m.Forward >= 0) || math.IsInf(m.Spot+m.Forward, 0):
		return fmt.Errorf("the spot or forward is %g; it must be above zero", cmp.Or(m.Spot, m.Forward))
	case m.Spot > 0 && m.Forward > 0:
		return errors.New("give a spot or a forward, not both: the rates set one from the other")
	case m.Forward > 0 && m.ForeignRate != 0:
		return errors.New("a forward already holds the foreign rate; leave that out, or give a spot")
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
	day := from
	for range days {
		day = m.Conventions.Calendar.Next(day)
	}
	return day.YearsSince(from)
}

// A view is the market as one instrument sees it.
type view struct {
	exotic.Market
	onFuture, skewed bool
	accrual          float64 // the years over which interest runs
}

func (m Market) view(in datasets.Instrument, t float64) (view, error) {
	if !(in.Vol >= 0 && in.Vol < absurdVol && m.Vol >= 0 && m.Vol < absurdVol) {
		return view{}, fmt.Errorf("the vol is %g; it must be a decimal above zero, 0.2 for 20%%", cmp.Or(in.Vol, m.Vol))
	}
	if m.Surface != nil {
		if own := m.Surface.Spec().Underlying; !sameUnderlying(own, in.Underlying) {
			return view{}, fmt.Errorf("it is on %s, but the surface is of %s", in.Underlying, own)
		}
		if in.Forward != 0 {
			return view{}, errors.New("the surface sets the forward; leave it out")
		}
		f := fitted{Surface: m.Surface, vol: in.Vol}
		if m.spot() == 0 {
			f.future = m.Surface.Forward(max(t, m.Surface.Spec().Expiries[0].T))
		}
		return view{Market: f, onFuture: f.future > 0, skewed: in.Vol == 0, accrual: t}, nil
	}
	future := cmp.Or(in.Forward, m.Forward)
	flat := exotic.Flat{Spot: cmp.Or(future, m.Spot), Vol: cmp.Or(in.Vol, m.Vol)}
	if flat.Spot == 0 {
		return view{}, errors.New("there is no price for the underlying; give a spot, a forward or a run")
	}
	term := fx.Term{T: t}
	if m.SpotLag+m.DeliveryLag > 0 && t > 0 {
		if in.Expiry.IsZero() {
			return view{}, errors.New("lags are counted in trading days, so the expiry must be a date")
		}
		term.SpotLag, term.DeliveryLag = m.lag(m.Date, m.SpotLag), m.lag(in.Expiry, m.DeliveryLag)
	}
	carried, err := fx.Market{Spot: flat.Spot, DomesticRate: m.Rate, ForeignRate: m.ForeignRate, Compounding: m.Compounding}.Forward(term)
	if err != nil {
		return view{}, err
	}
	if t > 0 {
		if !m.Conventions.FuturesStyle {
			flat.Rate = -math.Log(carried.DomesticDiscount) / t
		}
		if flat.Yield = flat.Rate; future == 0 {
			flat.Yield -= math.Log(carried.Price/flat.Spot) / t
		}
	}
	return view{Market: flat, onFuture: future != 0, accrual: term.Accrual()}, nil
}

// sameUnderlying takes an empty name to match any.
func sameUnderlying(a, b string) bool { return a == "" || b == "" || strings.EqualFold(a, b) }

// fitted reads a surface as an exotic.Market.
type fitted struct {
	*surface.Surface
	future float64 // if not zero, the forward at every time
	vol    float64 // if not zero, the vol everywhere
}

func (f fitted) Forward(t float64) float64 {
	if f.future > 0 {
		return f.future
	}
	return f.Surface.Forward(t)
}

func (f fitted) ImpliedVol(t, strike float64) float64 {
	if f.vol > 0 {
		return f.vol
	}
	vol, _ := f.Vol(t, strike/f.Forward(t)) // NaN where there is none
	return vol
}

// A shift moves the market: every forward by a share, every vol by an amount,
// and the clock by some years.
type shift struct{ spot, vol, time float64 }

type shifted struct {
	exotic.Market
	shift
	sticky Sticky
}

func (s shifted) Forward(t float64) float64 { return s.Market.Forward(t) * (1 + s.spot) }

func (s shifted) ImpliedVol(t, strike float64) float64 {
	if s.sticky == StickyDelta {
		strike /= 1 + s.spot
	}
	if vol := s.Market.ImpliedVol(t, strike) + s.vol; vol > 0 {
		return vol
	}
	return math.NaN()
}
