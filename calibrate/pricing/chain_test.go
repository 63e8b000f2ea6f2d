package pricing

import (
	"math"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
	"github.com/skewline/skewline/models/impliedtree"
)

func TestLocalVolRepricesARealSurface(t *testing.T) {
	const years, tenthOfAPoint = 0.25, 0.001
	quotes, err := datasets.ReadQuotes(testenv.Shared(t, "data/chains/spx-2011-01-24.csv"), datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, model := range []calibrate.Model{calibrate.Auto, calibrate.ESSVI} {
		result, err := calibrate.Surface(t.Context(), quotes, calibrate.Options{Model: model})
		if err != nil {
			t.Fatal(err)
		}
		m := fitted{Surface: result.Surface}
		tree, err := impliedtree.New(t.Context(), m, years, 500)
		if err != nil {
			t.Fatal(err)
		}
		for moneyness, side := range map[float64]black.Type{0.8: black.Put, 0.9: black.Put, 1: black.Call, 1.1: black.Call, 1.2: black.Call} {
			option := exotic.Vanilla{Type: side, Strike: moneyness * m.Forward(years), T: years}
			vol := m.ImpliedVol(years, option.Strike)
			exact := black.Option{Type: side, Forward: m.Forward(years), Strike: option.Strike, T: years, Discount: m.Discount(years)}
			want, slack := exact.Price(vol), tenthOfAPoint*exact.Greeks(vol).Vega
			got, err := exotic.Simulate(t.Context(), option, m, exotic.Simulation{Paths: 40_000, Steps: 200})
			if err != nil || !(math.Abs(got.Value-want) <= 3*got.StdErr+slack) {
				t.Errorf("%s at %g: simulated %+v, %v; want %g ± %g", result.Model, moneyness, got, err, want, slack)
			}
			if got := tree.European(side, option.Strike); !(math.Abs(got-want) <= slack) {
				t.Errorf("%s at %g: the tree gives %g, want %g ± %g", result.Model, moneyness, got, want, slack)
			}
		}
	}
}
