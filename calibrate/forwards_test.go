package calibrate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
)

var asTable = calibrate.Options{Model: calibrate.Table}

func checkCurves(t *testing.T, result *calibrate.Result, forwardTolerance, rateTolerance float64) {
	t.Helper()
	for _, s := range result.Slices {
		if rate := -math.Log(s.Discount) / s.T; math.Abs(s.Forward-trueForward(s.T)) > forwardTolerance || math.Abs(rate-0.05) > rateTolerance {
			t.Errorf("%s: forward %v and rate %v, want %v and 0.05", s.Expiry, s.Forward, rate, trueForward(s.T))
		}
	}
}

func TestParityIsExactOnBarePrices(t *testing.T) {
	quotes := syntheticChain(0, 30, 365)
	for i := range quotes.Rows {
		q := &quotes.Rows[i]
		q.Price, q.Bid, q.Ask = q.Ask, 0, 0
	}
	result := mustCalibrate(t, quotes, asTable)
	checkCurves(t, result, 1e-10, 1e-10)
	for _, q := range result.Quotes {
		if math.Abs(q.Vol-trueVol(q.T, q.Moneyness)) > 1e-9 {
			t.Errorf("row %d has vol %v, want %v", q.Row, q.Vol, trueVol(q.T, q.Moneyness))
		}
	}
}

// One pair in five is stale. A regression of the three-day expiry alone would
// put its rate tens of points off.
func TestParitySurvivesNoiseAndStaleQuotes(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		quotes := syntheticChain(0.02, 3, 10, 30, 90, 180, 365)
		for i := range quotes.Rows {
			q := &quotes.Rows[i]
			shift := 0.02 * (random.Float64() - 0.5)
			if q.Type == datasets.Call && int(q.Strike)%5 == int(seed)%5 {
				shift = 1
			}
			if q.Bid > 0.02 {
				q.Bid, q.Ask = q.Bid+shift, q.Ask+shift
			}
		}
		checkCurves(t, mustCalibrate(t, quotes, asTable), 0.015, 0.005)
	}
}

func TestAnExpiryWithoutCallsBorrowsItsForward(t *testing.T) {
	quotes := syntheticChain(0.001, 30, 90, 180)
	quotes.Rows = slices.DeleteFunc(quotes.Rows, func(q datasets.Quote) bool {
		return q.Type == datasets.Call && q.Expiry == valuationDay.AddDays(90)
	})
	result := mustCalibrate(t, quotes, asTable)
	checkCurves(t, result, 1e-4, 1e-4)
	if s := result.Slices[1]; s.ForwardSource != "neighbours" || s.Quotes != 41 {
		t.Errorf("got %+v", s)
	}
}

func TestPutsAloneNeedASpotAndARate(t *testing.T) {
	quotes := syntheticChain(0.001, 90)
	quotes.Rows = slices.DeleteFunc(quotes.Rows, func(q datasets.Quote) bool { return q.Type == datasets.Call })
	options := calibrate.Options{Model: calibrate.Table, Spot: 100, DividendYield: 0.02}
	if _, err := calibrate.Surface(t.Context(), quotes, options); err == nil || !strings.Contains(err.Error(), "has no forward") {
		t.Errorf("with no rate got %v", err)
	}
	options.Rate = new(6.0)
	if _, err := calibrate.Surface(t.Context(), quotes, options); err == nil || !strings.Contains(err.Error(), "0.06 for 6%") {
		t.Errorf("with a rate of 6 got %v", err)
	}
	options.Rate = new(0.05)
	checkCurves(t, mustCalibrate(t, quotes, options), 1e-12, 1e-12)
}

func TestDoubtfulForwardsAndExerciseAreNoted(t *testing.T) {
	for _, c := range []struct {
		note   string
		noted  bool
		change func(*datasets.Quote)
	}{
		{"calls and puts imply 103.045", true, func(q *datasets.Quote) { q.Forward = 100 }},
		{"calls and puts imply", false, func(q *datasets.Quote) { q.Forward = trueForward(1) }},
		{"exercise=american", true, func(q *datasets.Quote) { q.Underlying = "XYZ" }},
		{"exercise=american", false, func(q *datasets.Quote) { q.Underlying = "SPX" }},
	} {
		quotes := syntheticChain(0.002, 365)
		quotes.Market = "us"
		for i := range quotes.Rows {
			c.change(&quotes.Rows[i])
		}
		_, notes, err := calibrate.Implied(t.Context(), quotes, calibrate.Options{})
		if err != nil || strings.Contains(strings.Join(notes, "\n"), c.note) != c.noted {
			t.Errorf("%q: got %q, %v", c.note, notes, err)
		}
	}
}
