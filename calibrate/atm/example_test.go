package atm_test

import (
	"context"
	"fmt"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/calibrate/skew"
	"github.com/skewline/skewline/datasets"
)

// This is the example of JSE notice 249/2019.
func ExampleMarkBook() {
	date, expiry := datasets.NewDate(2019, 8, 16), datasets.NewDate(2019, 12, 19)
	skews, _ := skew.NewTables(datasets.Skew{Floating: true, Smiles: []datasets.SkewSmile{
		{Expiry: expiry, Levels: []float64{1, 1.05}, Vols: []float64{0, -0.0081}},
	}}, date)
	trades := datasets.Quotes{Rows: []datasets.Quote{
		{Underlying: "XYZ", Expiry: expiry, Strike: 105, Forward: 100, Vol: 0.25, Contracts: 100},
	}}
	rules, _ := atm.LookupRules(atm.Notice2019)
	result, _ := atm.MarkBook(context.Background(), atm.Book{Date: date, Trades: trades, Skew: skews}, rules)
	fmt.Printf("%.2f%% from %s\n", 100*result.Marks[0].Vol, result.Marks[0].Source)
	// Output: 25.81% from trades
}
