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

// lognormalCloses is a synthetic walk at a vol of 20%, with a close every day, that
// ends on valuationDay.
func lognormalCloses(count int) datasets.Closes {
	random, price := rand.New(rand.NewPCG(1, 2)), 100.0
	var closes datasets.Closes
	for i := range count {
		price *= math.Exp(0.2 / math.Sqrt(365) * random.NormFloat64())
		closes.Rows = append(closes.Rows, datasets.Close{Date: valuationDay.AddDays(i + 1 - count), Price: price})
	}
	return closes
}

func TestFromClosesGivesALognormalWalkItsVol(t *testing.T) {
	closes, week := lognormalCloses(20000), valuationDay.AddDays(7)
	options := calibrate.ClosesOptions{Options: calibrate.Options{Rate: new(0.05), DividendYield: 0.02, Model: calibrate.ESSVI}, Expiries: []datasets.Date{week}, Window: 20000}
	for _, c := range []struct{ level, want float64 }{{0, 0.2}, {0.3, 0.3}} {
		options.ATMVol = c.level
		result, err := calibrate.FromCloses(t.Context(), closes, options)
		if err != nil {
			t.Fatal(err)
		}
		s := result.Slices[0]
		if want := closes.Rows[19999].Price * math.Exp(0.03*7/365); math.Abs(s.Forward/want-1) > 1e-12 {
			t.Errorf("the forward is %g, want %g", s.Forward, want)
		}
		for _, moneyness := range []float64{0.96, 1, 1.04} {
			if vol, _ := result.Surface.Vol(s.T, moneyness); math.Abs(vol/c.want-1) > 0.03 {
				t.Errorf("the vol at %g is %g, want %g", moneyness, vol, c.want)
			}
		}
	}
}

func TestFromClosesDoesNotLookAhead(t *testing.T) {
	closes := lognormalCloses(1200)
	options := calibrate.ClosesOptions{Options: calibrate.Options{Date: closes.Rows[799].Date, Model: calibrate.ESSVI}}
	var vols [2]float64
	for i, rows := range [][]datasets.Close{closes.Rows, closes.Rows[:800]} {
		result, err := calibrate.FromCloses(t.Context(), datasets.Closes{Rows: rows}, options)
		if err != nil {
			t.Fatal(err)
		}
		vols[i], _ = result.Surface.Vol(0.25, 0.9)
		// Eight hundred days cannot bear the six-month expiry.
		if len(result.Slices) != 3 || !slices.ContainsFunc(result.Notes, func(note string) bool { return strings.Contains(note, "has no skew") }) {
			t.Errorf("%d expiries, with notes %q", len(result.Slices), result.Notes)
		}
	}
	if vols[0] != vols[1] {
		t.Errorf("later closes moved the vol from %g to %g", vols[1], vols[0])
	}
	if _, err := calibrate.FromCloses(t.Context(), lognormalCloses(40), calibrate.ClosesOptions{}); err == nil {
		t.Error("forty closes gave a surface")
	}
}
