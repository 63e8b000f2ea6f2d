package backtest

import (
	"errors"

	"github.com/skewline/skewline/calibrate/internal/fairvariance"
	"github.com/skewline/skewline/calibrate/varfuture"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/variance"
	"github.com/skewline/skewline/surface"
)

// bookDays is the term of the standard books: three months at their shortest,
// so that a three-month variance future has always listed.
const bookDays = 89

// standardBooks returns accounts that are struck afresh on a day, each with a
// different exposure to price, vol and skew.
func standardBooks(p pair) ([]datasets.Position, error) {
	expiry := p.date.AddDays(bookDays)
	t, err := p.today.Time(expiry)
	if err != nil {
		return nil, err
	}
	var books []datasets.Position
	hold := func(account string, contracts float64, kind datasets.PositionType, moneyness float64) {
		books = append(books, datasets.Position{
			Account: account, Expiry: expiry, Type: kind, Strike: moneyness * p.today.Forward(t), Contracts: contracts, Months: 3,
		})
	}
	for _, side := range []struct {
		name      string
		contracts float64
	}{{"long", 1}, {"short", -1}} {
		hold(side.name+" straddle", side.contracts, datasets.CallOption, 1)
		hold(side.name+" straddle", side.contracts, datasets.PutOption, 1)
		hold(side.name+" variance", side.contracts, datasets.VarianceFuture, 0)
	}
	hold("short 90% put", -1, datasets.PutOption, 0.9)
	hold("risk reversal", -1, datasets.PutOption, 0.95)
	hold("risk reversal", 1, datasets.CallOption, 1.05)
	return books, nil
}

// profit returns what one long contract gains from a day's surface to the next.
func (o PortfolioOptions) profit(p pair, position datasets.Position) (float64, error) {
	if position.Type == datasets.VarianceFuture {
		return o.varianceProfit(p, position)
	}
	before, errBefore := value(p.today, position)
	after, errAfter := value(p.tomorrow, position)
	return o.ContractSize * (after - before), errors.Join(errBefore, errAfter)
}

// value returns a future's price or an option's undiscounted premium.
func value(s *surface.Surface, position datasets.Position) (float64, error) {
	t, err := s.Time(position.Expiry)
	if err != nil {
		return 0, err
	}
	option := black.Option{Type: black.Call, Forward: s.Forward(t), Strike: position.Strike, T: t}
	switch position.Type {
	case datasets.Future:
		return option.Forward, nil
	case datasets.PutOption:
		option.Type = black.Put
	}
	vol, err := s.Vol(t, option.Strike/option.Forward)
	return option.Price(vol), err
}

// varianceProfit is the change in an uncapped contract's mark. What was realised
// before the day is in both marks, so it need not be known.
func (o PortfolioOptions) varianceProfit(p pair, position datasets.Position) (float64, error) {
	contract, err := varfuture.Expiring(position.Expiry, position.Months, o.calendar)
	if err != nil {
		return 0, err
	}
	levels := []float64{p.today.Spec().Spot, p.tomorrow.Spec().Spot}
	if levels[0] == 0 || levels[1] == 0 { // the future stands in for a spot that the files lack
		future := datasets.Position{Type: datasets.Future, Expiry: position.Expiry}
		levels[0], _ = value(p.today, future) // the strips report the same errors
		levels[1], _ = value(p.tomorrow, future)
	}
	before, errBefore := fairvariance.To(p.today, position.Expiry, o.Strip)
	after, errAfter := fairvariance.To(p.tomorrow, position.Expiry, o.Strip)
	realised, err := variance.Realised(levels)
	life, left := float64(contract.DaysLeft(contract.Listing)), float64(contract.DaysLeft(p.date))
	return o.Future.Profit(left*before/life, (realised+(left-1)*after)/life), errors.Join(errBefore, errAfter, err)
}
