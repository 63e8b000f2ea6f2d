package atm_test

import (
	"math"
	"testing"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

func TestHistoricalVolsByPeriod(t *testing.T) {
	// The price grows by 1% a calendar day, from a Monday, and trades on weekdays.
	var closes []datasets.Close
	first := datasets.NewDate(2024, 1, 1)
	for n := range 200 {
		if n%7 < 5 {
			closes = append(closes, datasets.Close{Date: first.AddDays(n), Price: math.Exp(0.01 * float64(n))})
		}
	}
	for _, c := range []struct {
		options atm.HistoricalOptions
		want    float64
	}{
		{atm.HistoricalOptions{Window: 5}, 0.01 * math.Sqrt(252*13.0/5)},
		{atm.HistoricalOptions{Period: atm.Weekly, Date: first + 67}, 0.07 * math.Sqrt(52)},
		{atm.HistoricalOptions{Period: atm.Monthly, Date: datasets.NewDate(2024, 3, 31)}, 0.29 * math.Sqrt(12)}, // 31 January, 29 February, 29 March
	} {
		c.options.Uncentred = true
		vols, err := atm.HistoricalVols(closes, c.options)
		if err != nil || math.Abs(vols[len(vols)-1].Vol-c.want) > 1e-12 {
			t.Errorf("%+v: %v, %v; want %v", c.options, vols, err, c.want)
		}
	}
	weekly := []datasets.Close{closes[0], closes[5], closes[10]}
	if _, err := atm.HistoricalVols(weekly, atm.HistoricalOptions{Period: atm.Daily}); err == nil {
		t.Error("weekly closes gave a daily vol")
	}
}
