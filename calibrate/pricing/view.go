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
	sticky surface.Sticky
}

func (s shifted) Forward(t float64) float64 { return s.Market.Forward(t) * (1 + s.spot) }

func (s shifted) ImpliedVol(t, strike float64) float64 {
	if s.sticky == surface.StickyDelta {
		strike /= 1 + s.spot
	}
	if vol := s.Market.ImpliedVol(t, strike) + s.vol; vol > 0 {
		return vol
	}
	return math.NaN()
}
