package clearing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/money"
)

// LedgerOptions describe a futures-style position, opened on the first day of its prices.
type LedgerOptions struct {
	Position datasets.Position // a future, call or put
	// TradedAt is an option's agreed premium for each contract, or a future's
	// agreed price. The default is the first day's mark.
	TradedAt float64
	// Parameters give the contract size, and whatever a day's prices do not.
	Parameters datasets.MarginParameters
	Calendar   datasets.Calendar
	Rounding   float64 // the step of each contract's premium and margin; default 1
}

// An Entry is one day of a ledger. Money received is positive.
type Entry struct {
	Date    datasets.Date `json:"date"`
	Forward float64       `json:"forward"`
	Vol     float64       `json:"vol" unit:"percent"`
	Premium float64       `json:"premium" unit:"money"` // of one contract; zero at close-out

	Variation        float64 `json:"variation" unit:"money"` // from the change in premium or price
	InitialMargin    float64 `json:"initial_margin" unit:"money"`
	InitialVariation float64 `json:"initial_variation" unit:"money"`
	CashFlow         float64 `json:"cash_flow" unit:"money"` // the two variations
	Exercise         float64 `json:"exercise" unit:"money"`  // from the future that exercise delivers
}

// A Ledger is a position's cash flows. Once an option is Closed they sum to
// its premium, paid by the buyer, and Profit is that plus Exercise.
type Ledger struct {
	Type      datasets.PositionType `json:"type"`
	Strike    float64               `json:"strike"`
	Expiry    datasets.Date         `json:"expiry"`
	Contracts float64               `json:"contracts"`
	TradedAt  float64               `json:"traded_at"`

	Closed    bool    `json:"closed"` // the prices reach the expiry
	CashFlows float64 `json:"cash_flows" unit:"money"`
	Exercise  float64 `json:"exercise" unit:"money"`
	Profit    float64 `json:"profit" unit:"money"` // leaves out margin still on deposit

	Days       []Entry                   `json:"days"`
	Parameters datasets.MarginParameters `json:"parameters"`
	Notes      []string                  `json:"notes"`
	Sources    []datasets.Source         `json:"sources"`
	Synthetic  bool                      `json:"synthetic"`
}

// Follow books a position on each day of prices, which are in date order. The
// price on the expiry date is the close-out: an option a cent or more in the
// money is exercised into a future at its strike.
func Follow(ctx context.Context, prices datasets.Settlements, o LedgerOptions) (*Ledger, error) {
	p := o.Position
	o.Rounding, o.Parameters.ContractSize = cmp.Or(o.Rounding, 1), cmp.Or(o.Parameters.ContractSize, 1)
	if err := o.check(prices.Rows); err != nil {
		return nil, err
	}
	l := &Ledger{
		Type: p.Type, Strike: cmp.Or(p.Strike, math.NaN()), Expiry: p.Expiry, Contracts: p.Contracts,
		Parameters: o.Parameters, Sources: prices.Sources, Synthetic: prices.Synthetic,
	}
	var value, deposit float64
	notes := &market{}
	for n, day := range prices.Rows {
		if day.Date > p.Expiry {
			notes.note("the prices after the expiry on %s are not used", p.Expiry)
			break
		}
		entry, err := o.mark(ctx, day, notes)
		if n > 0 && day.Date <= prices.Rows[n-1].Date {
			err = fmt.Errorf("%s follows %s; prices must be in date order, one a day", day.Date, prices.Rows[n-1].Date)
		}
		if err != nil {
			return nil, locate(day.File, day.Row, n, len(prices.Rows), err)
		}
		mark, scale := entry.Premium, p.Contracts
		if p.Type == datasets.Future {
			mark, scale = day.Forward, p.Contracts*o.Parameters.ContractSize
		}
		if n == 0 {
			l.TradedAt = cmp.Or(o.TradedAt, mark)
		}
		gain := money.Cents(scale * (mark - l.TradedAt))
		entry.Variation, entry.InitialVariation = money.Cents(gain-value), money.Cents(deposit-entry.InitialMargin)
		entry.CashFlow = money.Cents(entry.Variation + entry.InitialVariation)
		value, deposit = gain, entry.InitialMargin
		l.Days, l.Closed, l.Exercise = append(l.Days, entry), day.Date == p.Expiry, entry.Exercise
	}
	if !l.Closed {
		notes.note("there is no close-out price on %s, so the position is still open", p.Expiry)
	}
	l.CashFlows, l.Profit, l.Notes = money.Cents(value-deposit), money.Cents(value+l.Exercise), notes.notes
	return l, nil
}

func (o LedgerOptions) check(prices []datasets.Settlement) error {
	switch p := o.Position; {
	case p.Type == datasets.VarianceFuture:
		return errors.New("a variance future has a ledger of its own, which needs the underlying's closes")
	case p.Contracts == 0:
		return errors.New("the position has no contracts")
	case len(prices) == 0 || prices[0].Date >= p.Expiry:
		return fmt.Errorf("there is no price before the expiry %q", p.Expiry)
	}
	return cmp.Or(positive("rounding", o.Rounding), positive("price traded", cmp.Or(o.TradedAt, 1)))
}

// mark returns a day's entry but for the changes since the day before.
func (o LedgerOptions) mark(ctx context.Context, day datasets.Settlement, notes *market) (Entry, error) {
	p, size := o.Position, o.Parameters.ContractSize
	entry := Entry{Date: day.Date, Forward: day.Forward, Vol: math.NaN(), Premium: math.NaN()}
	if err := positive("forward", day.Forward); err != nil {
		return Entry{}, err
	}
	if p.Type != datasets.Future {
		contract := option(p.Type, day.Forward, p.Strike, p.Expiry.YearsSince(day.Date))
		if day.Date == p.Expiry {
			const slack = 1e-9 // 100.01 − 100 can fall just short of a cent
			if intrinsic := contract.Price(0); intrinsic >= money.Cent-slack {
				entry.Exercise = money.Cents(p.Contracts * size * intrinsic)
			}
			entry.Premium = 0
			return entry, nil
		}
		entry.Vol = cmp.Or(day.Vol, p.Vol, o.Parameters.Vol)
		p.Vol, entry.Premium = entry.Vol, money.Round(size*contract.Price(entry.Vol), o.Rounding)
	}
	if day.Date == p.Expiry {
		return entry, nil
	}
	contracts := math.Abs(p.Contracts)
	p.Contracts /= contracts
	scan, err := Scan(ctx, datasets.Positions{Rows: []datasets.Position{p}}, ScanOptions{
		Date: day.Date, Calendar: o.Calendar, Defaults: o.Parameters,
		Parameters: []datasets.MarginParameters{{Forward: day.Forward, FuturesMargin: day.FuturesMargin, VSR: day.VSR, RPVE: day.RPVE}},
	})
	if err != nil {
		return Entry{}, err
	}
	for _, note := range scan.Notes {
		notes.note("%s", note)
	}
	if day.Forward*size < 1000*o.Rounding {
		notes.note("premiums and margins are rounded to %g, which is coarse for so small a contract; check its size, or round more finely", o.Rounding)
	}
	entry.InitialMargin = money.Cents(contracts * money.Round(scan.Margin, o.Rounding))
	return entry, nil
}
