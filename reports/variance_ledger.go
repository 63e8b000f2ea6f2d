package reports

import (
	"fmt"
	"io"
	"slices"

	"github.com/skewline/skewline/calibrate/varfuture"
	"github.com/skewline/skewline/reports/internal/chart"
	"github.com/skewline/skewline/reports/internal/page"
)

// VarianceLedger writes the report of a variance future: its mark as realised
// variance takes over from implied, and the position's money.
func VarianceLedger(w io.Writer, l *varfuture.Ledger) error {
	last := l.Days[len(l.Days)-1]
	state, ceiling := "Mark on "+last.Date.String(), "none"
	if l.Settled {
		state = "Settlement"
	}
	if l.Ceiling > 0 {
		ceiling = page.Number(l.Ceiling, 2)
	}
	p := page.Page{
		Title: "Variance future ledger", Subtitle: fmt.Sprintf("%s on %s", l.Contract, l.Name), Synthetic: l.Synthetic, Sources: l.Sources,
		Keys: []page.Key{
			{Label: "Profit", Value: page.Number(l.Profit, 2), Detail: fmt.Sprintf("on %g contracts", l.Contracts)},
			{Label: "Strike", Value: page.Number(l.Strike, 2), Detail: "traded on " + l.Traded.String()},
			{Label: state, Value: page.Number(l.Mark, 2), Detail: "variance points"},
			{Label: "Realised", Value: page.Number(l.Realised, 2), Detail: "over " + page.Count(last.Observed, "return", "returns")},
		},
		Settings: []page.Setting{
			{Name: "listing", Value: l.Listing.String()}, {Name: "expiry", Value: l.Expiry.String()},
			{Name: "listing variance", Value: page.Number(l.ListingVariance, 2)}, {Name: "ceiling", Value: ceiling},
			{Name: "point value", Value: fmt.Sprint(l.PointValue)},
		},
	}
	for i, lambda := range l.Lambdas {
		name := "λ"
		if len(l.Lambdas) > 1 {
			name = "λ from " + page.Count(i+1, "month", "months") + " left"
		}
		p.Settings = append(p.Settings, page.Setting{Name: name, Value: page.Points(lambda, 2)})
	}
	p.Find(page.Plain, "The daily variation margins sum to %s: contracts × point value × (%s − %s).",
		page.Number(l.Profit, 2), page.Number(l.Mark, 2), page.Number(l.Strike, 2))
	if l.Capped {
		p.Find(page.Warn, "The cap binds. Without it the price would be %s.", page.Number(last.RealisedPart+last.ImpliedPart, 2))
	}
	marginNotes(&p, l.Notes)
	p.Add("The mark", page.Figure{
		Title: "Realised and implied parts", Chart: varianceParts(l),
		Caption: "Each part is its variance times its share of the contract's trading days. A vol of 20% is 400 variance points.",
	})
	p.Add("The position", varianceMoney(l), page.Table{Title: "Every day", Rows: l.Days, Folded: true, Columns: []string{
		"date", "mark", "variation", "profit", "close", "realised", "implied", "months_left", "initial_margin",
	}})
	return p.Write(w)
}

func varianceParts(l *varfuture.Ledger) chart.Chart {
	dates := chart.Column(l.Days, func(d varfuture.Day) float64 { return float64(d.Date) })
	realised := chart.Column(l.Days, func(d varfuture.Day) float64 { return d.RealisedPart })
	both := chart.Column(l.Days, func(d varfuture.Day) float64 { return d.RealisedPart + d.ImpliedPart })
	c := chart.Chart{
		X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "variance points", Zero: true},
		Series: []chart.Series{
			{Kind: chart.Band, Name: "realised part", X: dates, Low: make([]float64, len(dates)), High: realised, Color: chart.Orange},
			{Kind: chart.Band, Name: "implied part", X: dates, Low: realised, High: both, Color: chart.Blue},
			{Name: "mark", X: dates, Y: chart.Column(l.Days, func(d varfuture.Day) float64 { return d.Mark }), Color: chart.Ink},
			{Kind: chart.Levels, Name: "strike", Y: []float64{l.Strike}, Color: chart.Grey, Dashed: true},
		},
	}
	if slices.Max(both) >= l.Ceiling/2 { // a distant ceiling would flatten the rest
		c.Series = append(c.Series, chart.Series{Kind: chart.Levels, Name: "ceiling", Y: []float64{l.Ceiling}, Color: chart.Red, Dashed: true})
	}
	return c
}

func varianceMoney(l *varfuture.Ledger) page.Figures {
	column := func(value func(varfuture.Day) float64) []float64 { return chart.Column(l.Days, value) }
	dates := column(func(d varfuture.Day) float64 { return float64(d.Date) })
	figures := page.Figures{{Title: "Profit", Chart: chart.Chart{
		X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "money", Zero: true},
		Series: []chart.Series{
			{Kind: chart.Bars, Name: "variation margin", X: dates, Y: column(func(d varfuture.Day) float64 { return d.Variation }), Color: chart.Grey},
			{Name: "so far", X: dates, Y: column(func(d varfuture.Day) float64 { return d.Profit }), Color: chart.Blue},
		},
	}}}
	if len(l.Lambdas) == 0 {
		return figures
	}
	return append(figures, page.Figure{Title: "Initial margin", Caption: "It is reset once a month, for the months that are left.", Chart: chart.Chart{
		X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "money", Zero: true},
		Series: []chart.Series{{X: dates, Y: column(func(d varfuture.Day) float64 { return d.InitialMargin })}},
	}})
}
