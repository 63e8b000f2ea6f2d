package reports_test

import (
	"strings"
	"testing"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/reports"
)

func TestMarksReportOpensWithExceptionsAndKeepsNamesAsText(t *testing.T) {
	date := datasets.NewDate(2019, 8, 30)
	marks, err := atm.FromMarks(datasets.Marks{Rows: []datasets.Mark{
		{Underlying: "<B>", Expiry: date + 30, Vol: 0.6, Observed: date},
		{Underlying: "<B>", Expiry: date + 60, Vol: 0.2, Observed: date},
		{Underlying: "NO VOL", Expiry: date + 60, Forward: 10},
	}}, date, atm.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	var html strings.Builder
	if err := reports.Marks(&html, marks); err != nil {
		t.Fatal(err)
	}
	conflict, curves := strings.Index(html.String(), "both are kept"), strings.Index(html.String(), "Largest move")
	if conflict < 0 || curves < conflict || strings.Contains(html.String(), "<B>") {
		t.Errorf("the conflict is at %d and the first curve at %d, or a name became markup", conflict, curves)
	}
}
