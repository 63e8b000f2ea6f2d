package atm

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/solve"
)

// Rebooking is how to book a trade on a later day without changing its vol.
type Rebooking struct {
	Traded    datasets.Date `json:"traded"`
	Booked    datasets.Date `json:"booked"`
	Premium   float64       `json:"premium"`
	TradedVol float64       `json:"traded_vol" unit:"percent"`
	// Reference is the futures price at which the premium gives TradedVol on
	// the booking day.
	Reference float64 `json:"futures_reference"`
	// UnadjustedVol is what the original reference would give on that day.
	UnadjustedVol float64 `json:"unadjusted_vol" unit:"percent"`
}

// Rebook finds the futures reference for a trade that is booked late. The trade
// needs its date, expiry, strike, type, forward, and a price or else a vol.
func Rebook(trade datasets.Quote, booked datasets.Date) (Rebooking, error) {
	if trade.Date.IsZero() || booked < trade.Date || booked >= trade.Expiry {
		return Rebooking{}, fmt.Errorf("the booking day %q must be from the trade date %q to the day before the expiry %q", booked, trade.Date, trade.Expiry)
	}
	option, err := optionOf(trade, trade.Date)
	if err != nil {
		return Rebooking{}, err
	}
	if err := option.Validate(); err != nil {
		return Rebooking{}, err
	}
	r := Rebooking{Traded: trade.Date, Booked: booked, Premium: trade.Price}
	if r.Premium == 0 {
		r.Premium = option.Price(trade.Vol)
	}
	if r.TradedVol, err = option.ImpliedVol(r.Premium); err != nil {
		return Rebooking{}, err
	}
	option.T = trade.Expiry.YearsSince(booked)
	if r.UnadjustedVol, err = option.ImpliedVol(r.Premium); err != nil {
		return Rebooking{}, err
	}
	const widestMove = 20 // in log price
	move, err := solve.Root(func(move float64) float64 {
		option.Forward = trade.Forward * math.Exp(move)
		return option.Price(r.TradedVol) - r.Premium
	}, -widestMove, widestMove)
	if err != nil {
		return Rebooking{}, fmt.Errorf("no futures reference gives the premium %v on %s: %w", r.Premium, booked, err)
	}
	r.Reference = trade.Forward * math.Exp(move)
	return r, nil
}
