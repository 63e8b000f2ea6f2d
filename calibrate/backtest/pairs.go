package backtest

import (
	"context"
	"fmt"
	"strings"

	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/surface"
)

// A pair is the surfaces of a trading day and the next.
type pair struct {
	date, nextDate  datasets.Date
	today, tomorrow *surface.Surface
}

// eachPair calls work for every two consecutive trading days in a history, and
// returns the results in date order. It holds only a few surfaces at a time.
// Moves across a missing day are not one day's, so they are left out and noted.
func eachPair[T any](ctx context.Context, series history.Series, work func(pair) (T, error)) (results []T, notes []string, err error) {
	var (
		pairs []pair
		gaps  []string
	)
	for i := 1; i < len(series.Days); i++ {
		before, day := series.Days[i-1].Date, series.Days[i]
		if day.PreviousSession == before {
			pairs = append(pairs, pair{date: before, nextDate: day.Date})
		} else {
			gaps = append(gaps, fmt.Sprintf("%s to %s", before, day.Date))
		}
	}
	if len(pairs) == 0 {
		return nil, nil, fmt.Errorf("the history has %d fitted days, and no two in a row", len(series.Days))
	}
	if len(gaps) > 0 {
		notes = append(notes, "moves across missing trading days are left out: "+strings.Join(gaps, ", "))
	}
	results = make([]T, len(pairs))
	err = parallel.For(ctx, len(pairs), func(i int) (err error) {
		p := pairs[i]
		if p.today, err = series.Surface(p.date); err != nil {
			return err
		}
		if p.tomorrow, err = series.Surface(p.nextDate); err != nil {
			return err
		}
		if results[i], err = work(p); err != nil {
			return fmt.Errorf("%s: %w", p.date, err)
		}
		return nil
	})
	return results, notes, err
}
