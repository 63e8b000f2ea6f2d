// Package backtest walks margin rules forward through history and scores them.
// Every margin is set from what was known at the close before the move that it
// must cover.
//
// [Futures] tests four rules on daily closes. [Portfolios] tests scanned margins
// on options and variance futures against a history of surfaces.
package backtest

import (
	"context"
	"fmt"
	"math"

	"github.com/skewline/skewline/calibrate/internal/series"
	"github.com/skewline/skewline/datasets"
)

// A Day is one holding period: its log return, and the largest that each
// method's margin covered in either direction.
type Day struct {
	Date   datasets.Date `json:"date"`  // the period's end
	Start  datasets.Date `json:"start"` // the close at which the margin was posted
	Close  float64       `json:"close"`
	Return float64       `json:"return" unit:"percent"`

	Exchange   float64 `json:"exchange" unit:"percent"`
	Historical float64 `json:"historical" unit:"percent"`
	EWMA       float64 `json:"ewma" unit:"percent"`
	Filtered   float64 `json:"filtered" unit:"percent"`

	// Breach and Shortfall, the return's size less the margin, are for Exchange.
	Breach    bool    `json:"breach"`
	Shortfall float64 `json:"shortfall" unit:"percent"`
}

// A Result is a futures backtest. Breaches and Rate are those of [Exchange].
type Result struct {
	Name     string        `json:"name"`
	From     datasets.Date `json:"from"`
	To       datasets.Date `json:"to"`
	Days     int           `json:"days"`
	Breaches int           `json:"breaches"`
	Rate     float64       `json:"rate" unit:"percent"`
	Promised float64       `json:"promised" unit:"percent"`

	Verdict   string     `json:"verdict"` // the figures above in plain words
	Scores    []Score    `json:"methods"` // Exchange, Historical, EWMA, Filtered
	Sweep     []Score    `json:"sweep"`
	Multiples []Multiple `json:"multiples"`
	Daily     []Day      `json:"-"`

	Options   Options           `json:"settings"`
	Notes     []string          `json:"notes"`
	Sources   []datasets.Source `json:"sources"`
	Synthetic bool              `json:"synthetic"`
}

// Futures backtests every method on the closes after the first window.
func Futures(ctx context.Context, closes datasets.Closes, options Options) (*Result, error) {
	o, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	w, err := newWalk(closes, o)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Name: series.Name(closes), From: w.end(0).Date, To: w.end(len(w.moves) - 1).Date, Days: len(w.moves), Promised: 1 - o.Confidence,
		Options: o, Notes: w.notes(o), Sources: closes.Sources, Synthetic: closes.Synthetic,
	}
	margins := map[Method][]float64{}
	for _, m := range []Method{Exchange, Historical, EWMA, Filtered} {
		margins[m] = w.margins(m, o)
		r.Scores = append(r.Scores, w.score(m, o, margins[m]))
	}
	r.Daily = make([]Day, len(w.moves))
	for i, move := range w.moves {
		shortfall := max(0, math.Abs(move)-margins[Exchange][i])
		r.Daily[i] = Day{
			Date: w.end(i).Date, Start: w.closes[w.first+i].Date, Close: w.end(i).Price, Return: move,
			Exchange: margins[Exchange][i], Historical: margins[Historical][i], EWMA: margins[EWMA][i], Filtered: margins[Filtered][i],
			Breach: shortfall > 0, Shortfall: shortfall,
		}
	}
	r.Breaches, r.Rate = r.Scores[0].Breaches, r.Scores[0].Rate
	r.Verdict, r.Multiples = r.verdict(), w.multiples(o)
	if r.Sweep, err = w.sweep(ctx, o); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Result) verdict() string {
	s := r.Scores[0]
	periods := "days"
	if r.Options.Holding > 1 {
		periods = fmt.Sprintf("%d-day periods", r.Options.Holding)
	}
	facts := fmt.Sprintf("The rule promises a breach on %.3g%% of %s, and %s broke it on %.2f%%: %d of %d, where the promise allows about %.1f.",
		100*r.Promised, periods, r.Name, 100*r.Rate, r.Breaches, r.Days, s.Expected)
	switch {
	case s.Light == "red":
		return fmt.Sprintf("%s That is %.1f times the promised rate, and chance does not explain it.", facts, r.Rate/r.Promised)
	case s.Light == "yellow":
		return facts + " That is more than chance usually gives, but short of proof."
	case s.Expected < 1:
		return facts + " The history is too short to test so rare an event."
	}
	return facts + " These closes give no evidence that the margin is too low."
}
