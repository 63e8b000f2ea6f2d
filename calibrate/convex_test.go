package calibrate_test

import (
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/testenv"
)

func fitConvex(t *testing.T, name string) *calibrate.Result {
	t.Helper()
	quotes, err := datasets.ReadQuotes(testenv.Shared(t, "data/"+name), datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result := mustCalibrate(t, quotes, calibrate.Options{Model: calibrate.Convex})
	if len(result.Audit.Breaches) != 0 {
		t.Errorf("%s: the audit found %v", name, result.Audit.Breaches)
	}
	return result
}

func TestConvexFitStaysInsideRealSpreads(t *testing.T) {
	for _, name := range []string{
		"history/spx-2019/SPX_20190626.csv.gz", "chains/ndx-2022-12-12.csv",
		"chains/spx-2011-01-24.csv", "chains/spx-2020-03-20.dat", "chains/vix-2023-02-15-vols.csv",
	} {
		if inside := fitConvex(t, name).Quality().Inside; !(inside >= 0.99) {
			t.Errorf("%s: only %.4f of the quotes are inside their spread", name, inside)
		}
	}
}

// The bar is a tenth of a vol point for smiles that a model or a desk made, and
// half a point for raw market mids. The eight-day smile gets a whole point, since
// its far wing holds arbitrage.
func TestConvexFitFollowsTheLiterature(t *testing.T) {
	for name, bar := range map[string]float64{
		"andreasen-huge-sx5e-2010-03-01": 0.001, "kahale-spx-1995-10": 0.001, "jaeckel-case1": 0.001, "jaeckel-case2": 0.001,
		"lefloch-aapl-4d": 0.005, "lefloch-spx-1m": 0.005, "lefloch-spxw-8d": 0.01, "lefloch-tsla-19m": 0.005, "lefloch-tsla-1m": 0.005,
	} {
		if rmse := fitConvex(t, "literature/"+name+".csv").Quality().RMSE; !(rmse <= bar) {
			t.Errorf("%s: the error is %g, want at most %g", name, rmse, bar)
		}
	}
}
