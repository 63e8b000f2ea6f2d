package reports

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/internal/indexmarket"
)

// historyHTML reports on ten synthetic days, of which the fifth is missing.
func historyHTML(t *testing.T) (report string, series history.Series) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var quotes strings.Builder
	days := indexmarket.Days(1, 10)
	check(indexmarket.Write(&quotes, append(days[:4], days[5:]...), 9))
	file, dir := filepath.Join(t.TempDir(), "synthetic.csv"), t.TempDir()
	check(os.WriteFile(file, []byte(quotes.String()), 0o666))
	_, err := history.Build(t.Context(), []string{file}, dir, history.Options{Fit: calibrate.Options{Model: calibrate.DVF}})
	check(err)
	dataset, err := history.Open(dir)
	check(err)
	series, err = dataset.Series("")
	check(err)
	var study HistoryStudy
	study.Overview, err = series.Overview(t.Context())
	check(err)
	study.PCA, err = series.PCA(t.Context(), history.PCAOptions{})
	check(err)
	study.Models, err = series.Compare(t.Context(), history.CompareOptions{Models: []calibrate.Model{calibrate.DFW0, calibrate.DVF}})
	check(err)
	var out strings.Builder
	check(History(&out, study))
	return out.String(), series
}

func TestHistory(t *testing.T) {
	report, series := historyHTML(t)
	wantWords(t, report, "SYNX volatility history", "Synthetic data", "Days fitted 9", "missing before 2019-01-09",
		"7 changes of the 91-day smile", "dvf model fits its own day best", "Stability of the parameters")

	var out strings.Builder
	if err := Dataset(&out, []history.Series{series, series}, []string{"torn.csv"}); err != nil {
		t.Fatal(err)
	}
	wantWords(t, out.String(), "2 underlyings", "18 days were fitted, and none failed", "Check 1 file could not be read", "torn.csv")
}
