package calibrate

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/fx"
)

func readFX(t *testing.T, path, content string) datasets.FXQuotes {
	t.Helper()
	var options datasets.Options
	if content != "" {
		options.Content = []byte(content)
	}
	quotes, err := datasets.ReadFXQuotes(path, options)
	if err != nil {
		t.Fatal(err)
	}
	return quotes
}

func TestPublishedCurrencyQuotesComeBack(t *testing.T) {
	quotes := readFX(t, testenv.Shared(t, "data/literature/fx-clark-wystup.csv"), "")
	for _, pair := range []string{"EURUSD", "USDJPY"} {
		for source, tenors := range map[string]int{"Clark": 6, "Reiswich-Wystup 2009-01-20": 1} {
			for _, model := range []Model{Auto, VannaVolga, SABR} {
				options := Options{Underlying: pair, Model: model, Beta: new(1.0)}
				result, err := FromFXQuotes(t.Context(), quotes, options, FXOptions{Source: source})
				if err != nil {
					t.Fatal(err)
				}
				worst := worstRequote(result.Requotes)
				t.Logf("%s, %s, %s: within %.1g points, %d breaches", pair, source, result.Model, 100*worst, len(result.Audit.Breaches))
				if model == Auto && len(result.Audit.Breaches) > 0 {
					t.Errorf("%s, %s: %+v", pair, source, result.Audit)
				}
				if len(result.Requotes) != 3*tenors || !(worst < 1e-4) || len(result.Quotes) != len(quotes.Rows)+2*tenors {
					t.Errorf("%s, %s, %s: %d rows, and %+v", pair, source, model, len(result.Quotes), result.Requotes)
				}
			}
		}
	}
}

func TestTenDeltaQuotesComeBack(t *testing.T) {
	quotes := readFX(t, "../datasets/samples/files/synthetic-fx-quotes.csv", "")
	for _, strangle := range []string{"market", "smile"} {
		result, err := FromFXQuotes(t.Context(), quotes, Options{}, FXOptions{Strangle: strangle})
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Requotes) != 30 || !(worstRequote(result.Requotes) < 1e-8) || len(result.Audit.Breaches) > 0 || !result.Synthetic {
			t.Errorf("%s strangles: %+v, audit %+v", strangle, result.Requotes, result.Audit)
		}
	}
}

func TestBadTenorsAreListedAndTheRestFitted(t *testing.T) {
	quotes := readFX(t, "quotes.csv", `Tenor;Spot;Forward;rd;ATM;25D RR;25D BF;Delta convention
O/N;7,2;7,201;5,5%;14;0;0,4;Forward
1M;7,2;7,23;5,5%;14;40;0,4;Forward
2M;7,2;600;5,5%;14;2;0,4;Forward
3M;7,2;7,29;5,5%;14;2;;Forward
6M;7,2;7,38;5,5%;14;2;0,4;gamma
1Y;7,2;7,56;5,5%;14;2;0,4;Spot, premium-adjusted
12M;7,2;7,56;5,5%;15;2;0,4;Forward
`)
	result, err := FromFXQuotes(t.Context(), quotes, Options{}, FXOptions{Compounding: fx.Annual})
	if err != nil {
		t.Fatal(err)
	}
	if s := result.Slices; len(s) != 2 || s[0].T != 1.0/365 || s[1].Forward != 7.56 || math.Abs(s[1].Discount*1.055-1) > 1e-14 ||
		!(worstRequote(result.Requotes) < 1e-8) {
		t.Errorf("slices %+v, quotes %+v", s, result.Requotes)
	}
	for row, text := range map[int]string{3: "a vol of -5.6%", 4: "not the points", 5: "only one of rr25", 6: `"gamma"`, 8: "row 7 has the same tenor"} {
		if !slices.ContainsFunc(result.Quotes, func(q Quote) bool { return q.Row == row && !q.Used && strings.Contains(q.Reason, text) }) {
			t.Errorf("row %d is not left out for %q: %+v", row, text, result.Notes)
		}
	}
}

func TestCurrencyRatesShareOneUnit(t *testing.T) {
	q := readFX(t, "yen.csv", "tenor,spot,r_dom,r_for,atm,rr25,bf25\n1Y,150,0.1,5,9,-1,0.3\n").Rows[0]
	if *q.DomesticRate != 0.001 || *q.ForeignRate != 0.05 || q.Wings[0].Butterfly != 0.003 {
		t.Errorf("rates %v and %v, wings %+v", *q.DomesticRate, *q.ForeignRate, q.Wings)
	}
}

func TestVannaVolgaTakesItsPillarsFromADenseSmile(t *testing.T) {
	smile, err := fx.NewVannaVolga([]float64{-0.07, 0.005, 0.075}, []float64{0.11, 0.10, 0.103})
	if err != nil {
		t.Fatal(err)
	}
	var quotes datasets.Quotes
	for k := -0.15; k < 0.15; k += 0.005 {
		quotes.Rows = append(quotes.Rows, datasets.Quote{T: 1, Forward: 1, Strike: math.Exp(k), Vol: math.Sqrt(smile.TotalVariance(k))})
	}
	result, err := Surface(t.Context(), quotes, Options{Model: VannaVolga})
	if err != nil {
		t.Fatal(err)
	}
	if rmse := result.Slices[0].RMSE; !(rmse < 1e-4) {
		t.Errorf("the RMSE is %v", rmse)
	}
}
