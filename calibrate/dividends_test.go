package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/datasets"
)

// dividendChain returns QuantLib's American premiums at one rate, with their cash dividends and the true vols.
func dividendChain(t *testing.T, rate float64) (quotes datasets.Quotes, dividends map[datasets.Date]float64, vols []float64) {
	t.Helper()
	today, dividends := datasets.NewDate(2024, 1, 2), map[datasets.Date]float64{}
	for _, p := range quantLibPremiums(t, "dividends.csv", rate) {
		p.quote.Date, p.quote.Expiry = today, today.AddDays(p.days)
		quotes.Rows, vols = append(quotes.Rows, p.quote), append(vols, p.vol)
		for day := 20 - 91; day < 1000; day += 91 {
			dividends[today.AddDays(day)] = p.income
		}
	}
	return quotes, dividends, vols
}

// worstOutOfTheMoney is the greatest error in vol of the out-of-the-money rows.
func worstOutOfTheMoney(t *testing.T, quotes datasets.Quotes, options Options, vols []float64) (worst float64) {
	t.Helper()
	rows, _, err := Implied(t.Context(), quotes, options)
	if err != nil {
		t.Fatal(err)
	}
	for i, r := range rows {
		if r.Status != NoQuote && (r.Type == datasets.Call) == (r.Strike >= r.Forward) {
			worst = max(worst, math.Abs(r.Vol-vols[i]))
		}
	}
	return worst
}

func TestCashDividendsGiveTheVolsBack(t *testing.T) {
	cases := map[string]func(q *datasets.Quote, o *Options, rate float64){
		"spot only": func(*datasets.Quote, *Options, float64) {},
		"no spot":   func(q *datasets.Quote, _ *Options, _ float64) { q.Spot = 0 },
		"puts only": func(q *datasets.Quote, o *Options, rate float64) {
			if o.Rate = &rate; q.Type == datasets.Call {
				q.Price = 0
			}
		},
	}
	for _, rate := range []float64{0.05, 0.02} {
		quotes, dividends, vols := dividendChain(t, rate)
		t.Logf("rate %v, as a yield: worst error %.4f points", rate, 100*worstOutOfTheMoney(t, quotes, Options{}, vols))
		for name, prepare := range cases {
			changed, options := datasets.Quotes{Rows: slices.Clone(quotes.Rows)}, Options{Dividends: dividends}
			for i := range changed.Rows {
				prepare(&changed.Rows[i], &options, rate)
			}
			worst := worstOutOfTheMoney(t, changed, options, vols)
			if t.Logf("rate %v, %s: worst error %.4f points", rate, name, 100*worst); !(worst < 0.0005) {
				t.Errorf("rate %v, %s: want under 0.05 points", rate, name)
			}
		}
	}
}

func TestImpossibleDividendsAreRefused(t *testing.T) {
	quotes, _, _ := dividendChain(t, 0.05)
	for amount, want := range map[float64]string{-1: "from zero up", 150: "in the spot's units"} {
		options := Options{Dividends: map[datasets.Date]float64{datasets.NewDate(2024, 3, 1): amount}}
		if _, _, err := Implied(t.Context(), quotes, options); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("a dividend of %v: %v, want %q", amount, err, want)
		}
	}
}
