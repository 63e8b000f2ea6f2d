package calibrate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
)

func TestEachBadRowGetsItsReasonAndSpoilsNothing(t *testing.T) {
	quotes := syntheticChain(0.002, 90, 180)
	want := map[int]calibrate.Status{quoteAt(90, datasets.Call): calibrate.InTheMoney}
	spoil := func(strike float64, side datasets.OptionType, status calibrate.Status, change func(*datasets.Quote)) {
		want[quoteAt(strike, side)] = status
		change(&quotes.Rows[quoteAt(strike, side)])
	}
	spoil(81, datasets.Put, calibrate.NoBid, func(q *datasets.Quote) { q.Bid = 0 })
	spoil(83, datasets.Put, calibrate.NoAsk, func(q *datasets.Quote) { q.Ask = 0 })
	spoil(85, datasets.Put, calibrate.Crossed, func(q *datasets.Quote) { q.Bid, q.Ask = q.Ask, q.Bid })
	spoil(87, datasets.Put, calibrate.NoQuote, func(q *datasets.Quote) { q.Bid, q.Ask, q.Price = 0, 0, 9 })
	spoil(93, datasets.Put, calibrate.Outlier, func(q *datasets.Quote) { q.Bid, q.Ask = 3*q.Bid, 3*q.Ask })
	spoil(97, datasets.Put, calibrate.AboveBound, func(q *datasets.Quote) { q.Bid, q.Ask = 200, 201 })
	spoil(103, datasets.Call, calibrate.Expired, func(q *datasets.Quote) { q.Expiry = q.Date })
	spoil(107, datasets.Call, calibrate.Invalid, func(q *datasets.Quote) { q.Bid = math.NaN() })
	spoil(111, datasets.Call, calibrate.OtherDate, func(q *datasets.Quote) { q.Date = q.Date.AddDays(-1) })
	spoil(111, datasets.Put, calibrate.BelowIntrinsic, func(q *datasets.Quote) { q.Bid, q.Ask = 1, 2 })
	quotes.Skipped = []datasets.Skipped{{Row: 999, Reason: "the strike is n/a"}}
	want[len(quotes.Rows)] = calibrate.Unreadable

	result := mustCalibrate(t, quotes, calibrate.Options{Model: calibrate.ESSVI})
	if len(result.Quotes) != len(quotes.Rows)+1 {
		t.Fatalf("%d rows went in and %d came out", len(quotes.Rows)+1, len(result.Quotes))
	}
	for i, q := range result.Quotes {
		if status, spoilt := want[i]; spoilt && q.Status != status || !spoilt && !q.Used && q.Status != calibrate.InTheMoney {
			t.Errorf("the %g %s is %q, want %q", q.Strike, q.Type, q.Status, status)
		}
		if q.Used && math.Abs(q.FittedVol-trueVol(q.T, q.Moneyness)) > 1e-5 {
			t.Errorf("the %g %s is fitted at %v, want %v", q.Strike, q.Type, q.FittedVol, trueVol(q.T, q.Moneyness))
		}
	}
}

func TestMorningAndEveningOfAWeekendStampAreTwoSlices(t *testing.T) {
	quotes := datasets.Quotes{Market: "us"}
	for _, root := range []string{"SPXW", "SPX"} {
		quotes.Rows = append(quotes.Rows, datasets.Quote{
			Date: datasets.NewDate(2020, 3, 22), Root: root, Expiry: datasets.NewDate(2020, 4, 17), Strike: 100, Forward: 100, Vol: 0.2,
		})
	}
	result := mustCalibrate(t, quotes, asTable)
	var hours []float64
	for _, s := range result.Slices {
		hours = append(hours, math.Round(s.T*365*24*10)/10)
	}
	if result.Date != datasets.NewDate(2020, 3, 20) || !slices.Equal(hours, []float64{28*24 - 6.5, 28 * 24}) {
		t.Errorf("valued on %s with %v hours to run", result.Date, hours)
	}
}
