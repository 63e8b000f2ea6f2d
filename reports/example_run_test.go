package reports_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/reports"
)

func ExampleRun() {
	var quotes datasets.Quotes
	for i, vol := range []float64{0.26, 0.23, 0.205, 0.19, 0.185} {
		quotes.Rows = append(quotes.Rows, datasets.Quote{Underlying: "ABC", T: 0.5, Forward: 100, Strike: float64(80 + 10*i), Vol: vol})
	}
	result, err := calibrate.Surface(context.Background(), quotes, calibrate.Options{Model: calibrate.SVI})
	if err != nil {
		log.Fatal(err)
	}
	var report strings.Builder // or a file; Result.Save takes reports.Run too
	if err := reports.Run(&report, result); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(report.String(), "<h1>ABC volatility surface</h1>"))
	// Output: true
}
