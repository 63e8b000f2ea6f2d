package atm

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/histvol"
)

// Period is the spacing of the returns behind a historical vol.
type Period string

// The periods.
const (
	Daily   Period = "daily"
	Weekly  Period = "weekly"  // between the last closes of calendar weeks
	Monthly Period = "monthly" // between the last closes of calendar months
)

// HistoricalOptions steer [HistoricalVols]. The zero value gives the sample
// deviation of the whole series, at its own spacing.
type HistoricalOptions struct {
	Date           datasets.Date // later closes are left out
	Period         Period
	Window         int     // in returns; zero is all
	PeriodsPerYear float64 // zero is 252, 52 or 12
	Uncentred      bool
}

// HistoricalVol is the vol of one window of returns.
type HistoricalVol struct {
	From    datasets.Date `json:"from"`
	Date    datasets.Date `json:"date"`
	Period  Period        `json:"period"`
	Returns int           `json:"returns"`
	Vol     float64       `json:"vol" unit:"percent"`
}

// HistoricalVols returns the vol of each window in closes, which are oldest
// first. The last is the current one.
func HistoricalVols(closes []datasets.Close, options HistoricalOptions) ([]HistoricalVol, error) {
	closes, own, err := closesUpTo(closes, options.Date)
	if err != nil {
		return nil, err
	}
	perYear := map[Period]float64{Daily: histvol.Daily, Weekly: histvol.Weekly, Monthly: histvol.Monthly}
	period := cmp.Or(options.Period, own)
	switch {
	case perYear[period] == 0:
		return nil, fmt.Errorf("there is no period %q; choose daily, weekly or monthly", period)
	case perYear[period] > perYear[own]:
		return nil, fmt.Errorf("the closes are %s, so they give no %s returns", own, period)
	case period != own:
		closes = lastOfEach(closes, period)
	}
	window := cmp.Or(options.Window, max(len(closes)-1, 2))
	estimator := histvol.Estimator{PeriodsPerYear: cmp.Or(options.PeriodsPerYear, perYear[period]), Uncentred: options.Uncentred}
	vols, err := estimator.Rolling(pricesOf(closes), window)
	rows := make([]HistoricalVol, len(vols))
	for i, vol := range vols {
		rows[i] = HistoricalVol{closes[i].Date, closes[i+window].Date, period, window, vol}
	}
	return rows, err
}

// closesUpTo cuts a series at a date, unless that is zero, and tells its spacing.
func closesUpTo(closes []datasets.Close, date datasets.Date) ([]datasets.Close, Period, error) {
	const longestDay, longestWeek, longestMonth = 4, 10, 45
	if end := slices.IndexFunc(closes, func(c datasets.Close) bool { return c.Date > date }); end >= 0 && !date.IsZero() {
		closes = closes[:end]
	}
	if len(closes) < 3 {
		return nil, "", fmt.Errorf("a vol needs at least 3 closes, and there are %d; check the date", len(closes))
	}
	gaps := make([]int, len(closes)-1)
	for i := range gaps {
		if gaps[i] = closes[i+1].Date.DaysSince(closes[i].Date); gaps[i] <= 0 {
			return nil, "", fmt.Errorf("the close of %s follows that of %s; give one a day, oldest first", closes[i+1].Date, closes[i].Date)
		}
	}
	slices.Sort(gaps)
	switch usual := gaps[len(gaps)/2]; {
	case usual <= longestDay:
		return closes, Daily, nil
	case usual <= longestWeek:
		return closes, Weekly, nil
	case usual <= longestMonth:
		return closes, Monthly, nil
	}
	return nil, "", fmt.Errorf("the closes are mostly %d days apart; give daily, weekly or monthly ones", gaps[len(gaps)/2])
}

func lastOfEach(closes []datasets.Close, period Period) []datasets.Close {
	key := func(c datasets.Close) [2]int {
		if period == Monthly {
			return [2]int{c.Date.Time().Year(), int(c.Date.Time().Month())}
		}
		year, week := c.Date.Time().ISOWeek()
		return [2]int{year, week}
	}
	var last []datasets.Close
	for i, c := range closes {
		if i+1 == len(closes) || key(closes[i+1]) != key(c) {
			last = append(last, c)
		}
	}
	return last
}

func pricesOf(closes []datasets.Close) []float64 {
	prices := make([]float64, len(closes))
	for i, c := range closes {
		prices[i] = c.Price
	}
	return prices
}

// weightedVol returns the rules' historical vol on the book's date.
func (m *marker) weightedVol(closes []datasets.Close) (float64, error) {
	closes, period, err := closesUpTo(closes, m.book.Date)
	if err != nil {
		return 0, err
	}
	if last := closes[len(closes)-1].Date; period != Daily || m.book.Date.DaysSince(last) >= m.result.Limits.StaleDays {
		return 0, fmt.Errorf("they are %s and end on %s; give daily ones up to %s", period, last, m.book.Date)
	}
	return histvol.Estimator{}.Weighted(pricesOf(closes), m.rules.HistoryWindow, m.rules.HistoryCount)
}
