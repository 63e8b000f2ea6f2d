package samples

import (
	"fmt"
	"io/fs"
	"math"
	"testing"
)

// The currency sample is a formula: a vol that rises with the tenor, and a skew in proportion to it.
func TestCurrencyQuotesFollowTheirFormula(t *testing.T) {
	want := "pair,tenor,spot,domestic_rate,foreign_rate,atm,rr25,bf25,rr10,bf10,delta_type,strangle_type\n"
	for _, months := range []float64{1, 2, 3, 6, 9, 12} {
		atm := 14 + 0.8*math.Log(months)
		want += fmt.Sprintf("SYNTHETIC,%gM,7.20,5.5,0.5,%.2f,%.2f,%.2f,%.2f,%.2f,spot-adjusted,market\n",
			months, atm, 0.2*atm, 0.03*atm, 0.38*atm, 0.11*atm)
	}
	if got, err := fs.ReadFile(Files(), "synthetic-fx-quotes.csv"); err != nil || string(got) != want {
		t.Errorf("the sample (%v) should hold:\n%s", err, want)
	}
}
