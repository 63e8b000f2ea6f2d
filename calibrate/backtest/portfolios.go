package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate/clearing"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/calibrate/varfuture"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/margin"
	"github.com/skewline/skewline/models/variance"
	"github.com/skewline/skewline/surface"
)

const (
	// defaultRange is Yield-X's VSR of February 2011. It serves for lambda too.
	defaultRange = 0.025
	// The search for the vol range that covers a loss: its limit and its precision.
	widestRange, rangeTolerance = 1.0, 1e-5
	// negligibleLoss keeps rounding in a flat book from counting as a breach.
	negligibleLoss   = 1e-6
	tradingDaysAYear = 252
)

// PortfolioOptions are the settings of a backtest of scanned margins.
type PortfolioOptions struct {
	// Positions are held on every day that they trade, short of their last. With
	// none, six standard three-month books are struck afresh each day.
	Positions datasets.Positions `json:"-"`

	// Move is the futures margin as a share of the price. Without it the exchange's
	// rule sets each day's from Closes, and without those it is Multiple times the
	// day's one-month ATM vol over one day.
	Move     float64         `json:"move"`
	Closes   datasets.Closes `json:"-"`
	Multiple float64         `json:"multiple"` // default 3.5
	Window   int             `json:"window"`   // of Closes; default 2000

	VSR          float64        `json:"vsr"`    // default 0.025
	Lambda       float64        `json:"lambda"` // default 0.025
	RPVE         float64        `json:"rpve"`
	SpreadMargin float64        `json:"spread_margin"`
	ContractSize float64        `json:"contract_size"` // default 1
	Sticky       surface.Sticky `json:"sticky"`        // default strike
	Confidence   float64        `json:"confidence"`    // default 0.9995

	Future variance.Future `json:"-"`
	Strip  variance.Strip  `json:"-"`

	calendar datasets.Calendar // the one that the history was fitted with
}

// A PortfolioDay is one account's margin against the next day's revaluation.
type PortfolioDay struct {
	Account string        `json:"account"`
	Date    datasets.Date `json:"date"`  // of the revaluation
	Start   datasets.Date `json:"start"` // of the margin
	Move    float64       `json:"move" unit:"percent"`
	Margin  float64       `json:"margin" unit:"money"`
	Profit  float64       `json:"profit" unit:"money"`
	Breach  bool          `json:"breach"`
	// Needed is the least VSR and lambda that would have covered the day's loss.
	// It is zero if the price scenarios were enough, and NaN if no range is.
	Needed float64 `json:"needed" unit:"points"`
}

// A PortfolioScore is how one account's margin fared.
type PortfolioScore struct {
	Account  string  `json:"account"`
	Days     int     `json:"days"`
	Breaches int     `json:"breaches"`
	Expected float64 `json:"expected"`
	Coverage
	MeanMargin float64       `json:"mean_margin" unit:"money"`
	WorstUse   float64       `json:"worst_use" unit:"percent"` // the largest loss as a share of its margin
	WorstDate  datasets.Date `json:"worst_date"`
	Needed     float64       `json:"needed" unit:"points"` // the largest of the days'
}

// A PortfolioResult is a backtest of scanned margins. Breaches counts each
// account's day once.
type PortfolioResult struct {
	Underlying string        `json:"underlying"`
	From       datasets.Date `json:"from"`
	To         datasets.Date `json:"to"`
	Days       int           `json:"days"`
	Breaches   int           `json:"breaches"`

	Accounts []PortfolioScore `json:"accounts"`
	Ranges   []Range          `json:"ranges"`
	Daily    []PortfolioDay   `json:"-"` // by date, then account

	Options   PortfolioOptions  `json:"settings"`
	Notes     []string          `json:"notes"`
	Sources   []datasets.Source `json:"sources"`
	Synthetic bool              `json:"synthetic"`
}

// Portfolios scans each account on each day's surface, and sets that margin
// against its revaluation on the next day's.
func Portfolios(ctx context.Context, series history.Series, o PortfolioOptions) (*PortfolioResult, error) {
	o.VSR, o.Lambda, o.ContractSize = cmp.Or(o.VSR, defaultRange), cmp.Or(o.Lambda, defaultRange), cmp.Or(o.ContractSize, 1)
	o.Multiple, o.Window = cmp.Or(o.Multiple, margin.DefaultMultiple), cmp.Or(o.Window, margin.DefaultWindow)
	o.Confidence, o.Sticky = cmp.Or(o.Confidence, defaultConfidence), cmp.Or(o.Sticky, surface.StickyStrike)
	overview, err := series.Overview(ctx)
	if err != nil {
		return nil, err
	}
	if market := overview.Settings.Market; market != nil {
		o.calendar = market.Calendar
	}
	r := &PortfolioResult{
		Underlying: series.Underlying, Options: o, Sources: slices.Concat(o.Positions.Sources, o.Closes.Sources, overview.Sources),
		Synthetic: series.Synthetic() || o.Closes.Synthetic,
	}
	if r.Ranges, r.Notes, err = Ranges(ctx, series, o.Confidence); err != nil {
		return nil, err
	}
	days, _, err := eachPair(ctx, series, func(p pair) (outcome, error) { return o.try(ctx, p) })
	if err != nil {
		return nil, err
	}
	if o.Move == 0 && len(o.Closes.Rows) == 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("with no move and no closes given, each day's futures margin is %g daily deviations at its one-month ATM vol", o.Multiple))
	}
	byAccount := map[string][]PortfolioDay{}
	for _, day := range days {
		r.Daily, r.Days = append(r.Daily, day.rows...), r.Days+oneIf(len(day.rows) > 0)
		for _, row := range day.rows {
			byAccount[row.Account] = append(byAccount[row.Account], row)
		}
		r.Notes = append(r.Notes, slices.DeleteFunc(day.notes, func(note string) bool { return slices.Contains(r.Notes, note) })...)
	}
	if len(r.Daily) == 0 {
		return nil, errors.New("no position trades on any day of the history; check the expiries")
	}
	r.From, r.To = r.Daily[0].Date, r.Daily[len(r.Daily)-1].Date
	for _, account := range slices.Sorted(maps.Keys(byAccount)) {
		score := scoreAccount(byAccount[account], 1-o.Confidence)
		r.Accounts, r.Breaches = append(r.Accounts, score), r.Breaches+score.Breaches
	}
	return r, nil
}

// An outcome is what one pair of days gives.
type outcome struct {
	rows  []PortfolioDay
	notes []string
}

func (o PortfolioOptions) try(ctx context.Context, p pair) (outcome, error) {
	positions, notes, err := o.held(p)
	if err != nil || len(positions) == 0 {
		return outcome{notes: notes}, err
	}
	move, moveNotes, err := o.move(p)
	if err != nil {
		return outcome{}, err
	}
	scan := func(positions []datasets.Position, vsr, lambda float64) (*clearing.Margins, error) {
		return clearing.Scan(ctx, datasets.Positions{Rows: positions}, clearing.ScanOptions{
			Calendar: o.calendar, Surfaces: []*surface.Surface{p.today}, Sticky: o.Sticky, Future: o.Future, Strip: o.Strip,
			Defaults: datasets.MarginParameters{
				Move: move, ContractSize: o.ContractSize, SpreadMargin: o.SpreadMargin, VSR: vsr, RPVE: o.RPVE, Lambda: lambda,
			},
		})
	}
	margins, err := scan(positions, o.VSR, o.Lambda)
	if err != nil {
		return outcome{}, err
	}
	result := outcome{notes: append(notes, moveNotes...)}
	if len(o.Positions.Rows) > 0 { // the standard books' expiries change daily, and so would their notes
		result.notes = append(result.notes, margins.Notes...)
	}
	books := map[string][]datasets.Position{}
	for _, position := range positions {
		books[position.Account] = append(books[position.Account], position)
	}
	for _, account := range margins.Accounts {
		row := PortfolioDay{Account: account.Account, Date: p.nextDate, Start: p.date, Move: move, Margin: account.Margin}
		for _, position := range books[row.Account] {
			profit, err := o.profit(p, position)
			if err != nil {
				return outcome{}, err
			}
			row.Profit += position.Contracts * profit
		}
		row.Breach = -row.Profit > row.Margin+negligibleLoss
		row.Needed = leastRange(func(width float64) bool {
			trial, err := scan(books[row.Account], width, width) // it has passed once, so only ctx can fail it
			return err != nil || -row.Profit <= trial.Margin+negligibleLoss
		})
		result.rows = append(result.rows, row)
	}
	return result, ctx.Err()
}

// held returns the positions that trade on both days, without vols of their own.
func (o PortfolioOptions) held(p pair) (held []datasets.Position, notes []string, err error) {
	if len(o.Positions.Rows) == 0 {
		held, err = standardBooks(p)
		return held, nil, err
	}
	underlying := p.today.Spec().Underlying
	for _, position := range o.Positions.Rows {
		if position.Underlying != "" && underlying != "" && !strings.EqualFold(position.Underlying, underlying) {
			return nil, nil, fmt.Errorf("%s row %d is on %s, but the history is of %s", position.File, position.Row, position.Underlying, underlying)
		}
		if position.Expiry <= p.nextDate {
			notes = append(notes, fmt.Sprintf("positions that expire on %s are left out from that day's move on", position.Expiry))
			continue
		}
		if c, err := varfuture.Expiring(position.Expiry, position.Months, o.calendar); err == nil &&
			position.Type == datasets.VarianceFuture && p.date < c.Listing {
			notes = append(notes, fmt.Sprintf("the variance future %s is left out until it lists on %s", c, c.Listing))
			continue
		}
		position.Underlying, position.Vol = underlying, 0
		held = append(held, position)
	}
	return held, slices.Compact(slices.Sorted(slices.Values(notes))), nil
}

// move returns the day's futures margin as a share of the price.
func (o PortfolioOptions) move(p pair) (move float64, notes []string, err error) {
	if o.Move != 0 {
		return o.Move, nil, nil
	}
	if len(o.Closes.Rows) == 0 {
		vol, err := p.today.Vol(1.0/12, 1)
		return margin.Band{Deviation: vol / math.Sqrt(tradingDaysAYear), Multiple: o.Multiple}.Move(), nil, err
	}
	m, err := clearing.Futures(o.Closes, clearing.FuturesOptions{Date: p.date, Multiple: o.Multiple, Window: o.Window})
	if err == nil && m.Returns < o.Window {
		notes = append(notes, fmt.Sprintf("the closes are too short: some futures margins rest on fewer than %d returns", o.Window))
	}
	if last := o.Closes.Rows[len(o.Closes.Rows)-1].Date; last < p.date {
		notes = append(notes, fmt.Sprintf("the closes end on %s, and the futures margin stays as it was then", last))
	}
	return m.Move, notes, err
}

// leastRange bisects for the narrowest vol range that covers a loss.
func leastRange(covers func(width float64) bool) float64 {
	low, high := rangeTolerance, widestRange
	switch {
	case covers(low):
		return 0
	case !covers(high):
		return math.NaN()
	}
	for high-low > rangeTolerance {
		if middle := (low + high) / 2; covers(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

func scoreAccount(days []PortfolioDay, promised float64) PortfolioScore {
	s := PortfolioScore{Account: days[0].Account, Days: len(days), Expected: promised * float64(len(days))}
	breached := make([]bool, len(days))
	for i, day := range days {
		breached[i] = day.Breach
		s.Breaches += oneIf(day.Breach)
		s.MeanMargin += day.Margin / float64(len(days))
		s.Needed = max(s.Needed, day.Needed)
		if use := -day.Profit / day.Margin; -day.Profit > negligibleLoss && use > s.WorstUse {
			s.WorstUse, s.WorstDate = use, day.Date
		}
	}
	s.Coverage = coverage(breached, promised)
	return s
}
