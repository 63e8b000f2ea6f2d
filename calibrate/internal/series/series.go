// Package series checks the daily closes that margins, backtests and ledgers share.
package series

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/margin"
)

const (
	longestBreak = 7   // calendar days between closes that holidays can explain
	largestMove  = 0.4 // a log return beyond this is more often a split or a slip
)

// Name returns what to call the closes in a message.
func Name(closes datasets.Closes) string {
	switch {
	case len(closes.Sources) == 0 && closes.Column == "":
		return "the series"
	case len(closes.Sources) == 0:
		return closes.Column
	case closes.Column == "":
		return closes.Sources[0].Name
	}
	return fmt.Sprintf("%s (%s)", closes.Sources[0].Name, closes.Column)
}

// Returns gives the log returns of closes, which must be positive and in date order.
func Returns(closes datasets.Closes) ([]float64, error) {
	prices := make([]float64, len(closes.Rows))
	for i, row := range closes.Rows {
		if i > 0 && row.Date <= closes.Rows[i-1].Date {
			return nil, fmt.Errorf("%s: %s follows %s; closes must be in date order, one a day", Name(closes), row.Date, closes.Rows[i-1].Date)
		}
		prices[i] = row.Price
	}
	returns, err := margin.LogReturns(prices)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(closes), err)
	}
	return returns, nil
}

// Doubts describes the returns that may not be one day's honest move.
func Doubts(closes []datasets.Close) (notes []string) {
	var gaps, jumps, longest, largest int
	span := func(i int) int { return closes[i].Date.DaysSince(closes[i-1].Date) }
	size := func(i int) float64 { return math.Abs(math.Log(closes[i].Price / closes[i-1].Price)) }
	for i := 1; i < len(closes); i++ {
		if span(i) > longestBreak {
			if gaps++; gaps == 1 || span(i) > span(longest) {
				longest = i
			}
		}
		if size(i) > largestMove {
			if jumps++; jumps == 1 || size(i) > size(largest) {
				largest = i
			}
		}
	}
	if gaps > 0 {
		notes = append(notes, fmt.Sprintf("gaps of over %d days between closes: %d, the longest from %s to %s; the move across each counts as one day's",
			longestBreak, gaps, closes[longest-1].Date, closes[longest].Date))
	}
	if jumps > 0 {
		notes = append(notes, fmt.Sprintf("moves that could be splits or slips: %d, the largest from %g to %g on %s; they count as they are",
			jumps, closes[largest-1].Price, closes[largest].Price, closes[largest].Date))
	}
	return notes
}
