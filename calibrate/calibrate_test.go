package calibrate_test

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/surface"
)

var smileModels = []calibrate.Model{calibrate.Convex, calibrate.ESSVI, calibrate.SVI, calibrate.SABR, calibrate.DVF}

// everything writes out all of a result that is saved, and some vols off it.
func everything(t *testing.T, r *calibrate.Result) string {
	t.Helper()
	var out bytes.Buffer
	if err := table.WriteJSON(&out, []any{r.Summary, r.Slices, r.Quotes, r.Parameters, r.Surface.Grid([]float64{0.01, 0.3, 5}, nil)}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestRunsReloadExactlyAndIgnoreTheThreadCount(t *testing.T) {
	quotes := syntheticChain(0.02, 30, 90, 365)
	for _, model := range append([]calibrate.Model{calibrate.DFW3, calibrate.Table}, smileModels...) {
		threads := runtime.GOMAXPROCS(1)
		alone := mustCalibrate(t, quotes, calibrate.Options{Model: model})
		runtime.GOMAXPROCS(4)
		dir := filepath.Join(t.TempDir(), "run")
		err := mustCalibrate(t, quotes, calibrate.Options{Model: model}).Save(t.Context(), dir, nil)
		runtime.GOMAXPROCS(threads)
		if err != nil {
			t.Fatal(err)
		}
		reloaded, err := calibrate.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		if everything(t, reloaded) != everything(t, alone) {
			t.Errorf("%s differs", model)
		}
	}
}

func TestAnExpiryWithTwoQuotesDoesNotFailTheSurface(t *testing.T) {
	quotes := syntheticChain(0.02, 30, 90, 365)
	quotes.Rows = slices.DeleteFunc(quotes.Rows, func(q datasets.Quote) bool {
		return q.Expiry == valuationDay.AddDays(90) && q.Strike != 95 && q.Strike != 105
	})
	for _, model := range smileModels {
		result := mustCalibrate(t, quotes, calibrate.Options{Model: model})
		s := result.Slices[1]
		s.ATMVol, _ = result.Surface.Vol(s.T, 1)
		if told := s.Status == calibrate.Fitted || s.Status == calibrate.NotFitted && s.Reason != ""; !told || math.Abs(s.ATMVol-0.2) > 0.015 {
			t.Errorf("%s: %+v", model, s)
		}
	}
}

func TestFallingVarianceIsNeverQuiet(t *testing.T) {
	var quotes datasets.Quotes
	for at, vol := range map[float64]float64{0.25: 0.5, 0.5: 0.2} {
		for strike := 80.0; strike <= 120; strike += 4 {
			quotes.Rows = append(quotes.Rows, datasets.Quote{T: at, Strike: strike, Forward: 100, Vol: vol})
		}
	}
	for _, model := range smileModels {
		r := mustCalibrate(t, quotes, calibrate.Options{Model: model})
		if !strings.Contains(strings.Join(r.Notes, "\n"), "calendar arbitrage") {
			t.Errorf("%s says only %q", model, r.Notes)
		}
		if falls := math.IsNaN(r.Slices[1].ForwardVol); falls != (r.Audit.Count(surface.Calendar) > 0) {
			t.Errorf("%s has forward vol %v and the audit %+v", model, r.Slices[1].ForwardVol, r.Audit)
		}
	}
}

func TestCompareFavoursTheTrueModel(t *testing.T) {
	lines, err := calibrate.Compare(t.Context(), syntheticChain(0.005, 90, 365), calibrate.Options{}, calibrate.ESSVI, calibrate.DFW0)
	if err != nil {
		t.Fatal(err)
	}
	if right, flat := lines[0], lines[1]; right.UnseenInside != 1 || right.UnseenRMSE > 1e-6 || flat.UnseenInside > 0.2 || flat.UnseenRMSE < 0.01 {
		t.Errorf("got %+v", lines)
	}
}

func TestDuckDBReadsARun(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	quotes := syntheticChain(0.02, 30)
	quotes.Rows[quoteAt(100, datasets.Put)].Bid = 0
	if err := mustCalibrate(t, quotes, asTable).Save(t.Context(), dir, nil); err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(testenv.DuckDB(t, fmt.Sprintf(`select q.expiry - q.date as days, bid, vol, status: q.status, points: count(*)
		from '%[1]s/quotes.parquet' q join '%[1]s/slices.parquet' using (expiry) join (select expiry from '%[1]s/grid.parquet') using (expiry)
		where strike = 100 and type = 'put' group by all`, dir)))
	if want := "[map[bid:0 days:30 points:101 status:no bid vol:<nil>]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
