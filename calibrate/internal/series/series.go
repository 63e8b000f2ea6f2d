// Package series checks and names the daily closes and the surfaces that margins,
// backtests and ledgers take as inputs.
package series

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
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
	returns := make([]float64, 0, len(closes.Rows))
	for i, row := range closes.Rows {
		if !(row.Price > 0) || math.IsInf(row.Price, 0) {
			return nil, fmt.Errorf("%s: the close on %s is %g; it must be a positive number", Name(closes), row.Date, row.Price)
		}
		if i == 0 {
			continue
		}
		before := closes.Rows[i-1]
		if row.Date <= before.Date {
			return nil, fmt.Errorf("%s: %s follows %s; closes must be in date order, one a day", Name(closes), row.Date, before.Date)
		}
		returns = append(returns, math.Log(row.Price/before.Price))
	}
	return returns, nil
}

// PerYear turns a count over some trading days into a rate for the exchange's year of 260.
func PerYear(count, days int) float64 { return float64(count) * 260 / float64(days) }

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
