package atm_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/testenv"
)

type termStructure map[datasets.Date]float64

// realCurves returns each day's ATM vols of the monthly SPX expiries, read
// between the two strikes around the forward.
func realCurves(t *testing.T) map[datasets.Date]termStructure {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/history/spx-2019"), "*.csv.gz"))
	curves := map[datasets.Date]termStructure{}
	for _, file := range files {
		quotes, err := datasets.ReadQuotes(file, datasets.Options{})
		if err != nil {
			t.Fatal(err)
		}
		quotes.Rows = slices.DeleteFunc(quotes.Rows, func(q datasets.Quote) bool { return q.Root != "SPX" || math.Abs(q.Strike/q.Spot-1) > 0.08 })
		rows, _, err := calibrate.Implied(t.Context(), quotes, calibrate.Options{})
		if err != nil {
			t.Fatal(err)
		}
		below, above := map[datasets.Date]calibrate.Quote{}, map[datasets.Date]calibrate.Quote{}
		for _, q := range rows {
			switch {
			case !(q.Vol > 0) || q.T < 7.0/365:
			case q.Type == datasets.Put && q.Moneyness < 1 && q.Strike > below[q.Expiry].Strike:
				below[q.Expiry] = q
			case q.Type == datasets.Call && q.Moneyness >= 1 && (above[q.Expiry].Strike == 0 || q.Strike < above[q.Expiry].Strike):
				above[q.Expiry] = q
			}
		}
		curve := termStructure{}
		for expiry, low := range below {
			if high, ok := above[expiry]; ok {
				curve[expiry] = low.Vol + (high.Vol-low.Vol)*(1-low.Moneyness)/(high.Moneyness-low.Moneyness)
			}
		}
		curves[rows[0].Date] = curve
	}
	return curves
}

func TestAlignmentHalvesTheErrorOfRealStaleMarks(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 58 chains")
	}
	curves := realCurves(t)
	for _, c := range []struct {
		name  string
		stale func(i, n int, random *rand.Rand) bool
	}{
		{"a random half", func(_, _ int, random *rand.Rand) bool { return random.IntN(2) == 0 }},
		{"every second", func(i, _ int, _ *rand.Rand) bool { return i%2 == 1 }},
		{"the far half", func(i, n int, _ *rand.Rand) bool { return i >= n/2 }},
		{"the near half", func(i, n int, _ *rand.Rand) bool { return i < n/2 }},
		{"all but the second", func(i, _ int, _ *rand.Rand) bool { return i != 1 }},
	} {
		for _, monthsApart := range []int{1, 3} {
			random := rand.New(rand.NewPCG(1, 0))
			var before, after, count float64
			for _, day := range slices.Sorted(maps.Keys(curves)) {
				now, old := curves[day], curves[day-7]
				expiries := slices.DeleteFunc(slices.Sorted(maps.Keys(now)), func(e datasets.Date) bool { return old[e] == 0 || int(e.Time().Month())%monthsApart != 0 })
				if len(expiries) == 0 {
					continue
				}
				var rows []datasets.Mark
				for i, expiry := range expiries {
					row := datasets.Mark{Expiry: expiry, Vol: now[expiry], Observed: day}
					if c.stale(i, len(expiries), random) {
						row.Vol, row.Observed = old[expiry], day-7
					}
					rows = append(rows, row)
				}
				for _, m := range align(t, day, atm.AlignOptions{}, rows).Marks {
					if m.Age > 0 {
						was, is := m.UnalignedVol-now[m.Expiry], m.Vol-now[m.Expiry]
						before, after, count = before+was*was, after+is*is, count+1
					}
				}
			}
			before, after = 100*math.Sqrt(before/count), 100*math.Sqrt(after/count)
			t.Logf("%-18s stale, expiries %d months apart: %3.0f marks, RMS error %.2f points before and %.2f after", c.name, monthsApart, count, before, after)
			if !(after <= before/2) {
				t.Errorf("%s: the error is not halved", c.name)
			}
		}
	}
}
