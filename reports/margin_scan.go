package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/skewline/skewline/calibrate/clearing"
	"github.com/skewline/skewline/models/margin"
	"github.com/skewline/skewline/reports/internal/chart"
	"github.com/skewline/skewline/reports/internal/page"
)

// MarginScan writes the report of a scan: each account's margin and offsets,
// and the largest risk arrays.
func MarginScan(w io.Writer, m *clearing.Margins) error {
	accounts := slices.SortedStableFunc(slices.Values(m.Accounts), func(a, b clearing.Account) int { return cmp.Compare(b.Margin, a.Margin) })
	var gross, spread float64
	positions := 0
	for _, a := range accounts {
		gross, spread, positions = gross+a.Gross, spread+a.SpreadMargin, positions+a.Positions
	}
	p := page.Page{
		Title: "Initial margins", Subtitle: m.Date.String(), Synthetic: m.Synthetic, Sources: m.Sources,
		Keys: []page.Key{
			{Label: "Margin", Value: page.Number(m.Margin, 2), Detail: page.Count(len(accounts), "account", "accounts")},
			{Label: "Before offsets", Value: page.Number(gross, 2), Detail: page.Count(positions, "position", "positions")},
			{Label: "Spread margins", Value: page.Number(spread, 2), Detail: "included in the margin"},
		},
	}
	marginNotes(&p, m.Notes)
	p.Add("Accounts", page.Table{Rows: accounts, Caption: "Margin is the gross figure less netting within expiries and the two offsets, which are net of their spread margins."})
	p.Add("Offsets", page.Table{Rows: m.Groups, Caption: "At each level, margin is gross less credit plus spread."})

	expiries := slices.DeleteFunc(slices.Clone(m.Groups), func(g clearing.Group) bool { return g.Expiry.IsZero() })
	slices.SortStableFunc(expiries, func(a, b clearing.Group) int { return cmp.Compare(b.Margin, a.Margin) })
	var gallery page.Gallery
	for _, g := range expiries[:min(len(expiries), marginMostCharts)] {
		ladder, worst := g.Ladder(), g.Array.Worst()
		moves := chart.Column(ladder, func(r clearing.Rung) float64 { return r.PriceMove })
		gallery = append(gallery, page.Figure{Title: fmt.Sprintf("%s %s %s", g.Account, g.Name, g.Expiry), Chart: chart.Chart{
			X: chart.Axis{Label: "Price move, of the futures margin", Unit: chart.Percent}, Y: chart.Axis{Label: "Profit", Zero: true},
			Series: []chart.Series{
				{Name: "Vol up", X: moves, Y: g.Array[:margin.Scenarios/2]},
				{Name: "Vol down", X: moves, Y: g.Array[margin.Scenarios/2:], Dashed: true},
				{Kind: chart.Marked, Name: "Worst", X: []float64{worst.PriceMove()}, Y: []float64{g.Array[worst]}, Color: chart.Red},
			},
		}})
	}
	p.Add("The largest risk arrays", gallery)
	return p.Write(w)
}

// MarginLedger writes the report of a futures-style position's cash flows.
func MarginLedger(w io.Writer, l *clearing.Ledger) error {
	contract := fmt.Sprintf("%g × %s", l.Contracts, l.Type)
	if l.Strike > 0 {
		contract += fmt.Sprintf(" at %g", l.Strike)
	}
	state := "still open"
	if l.Closed {
		state = "at close-out"
	}
	dates := chart.Column(l.Days, func(e clearing.Entry) float64 { return float64(e.Date) })
	deposits := chart.Column(l.Days, func(e clearing.Entry) float64 { return e.InitialMargin })
	p := page.Page{
		Title: "Margin ledger", Subtitle: fmt.Sprintf("%s, expiring %s", contract, l.Expiry), Synthetic: l.Synthetic, Sources: l.Sources,
		Keys: []page.Key{
			{Label: "Profit", Value: page.Number(l.Profit, 2), Detail: state},
			{Label: "Cash flows", Value: page.Number(l.CashFlows, 2), Detail: "before exercise"},
			{Label: "Exercise", Value: page.Number(l.Exercise, 2), Detail: "paid through the future"},
			{Label: "Highest margin", Value: page.Number(slices.Max(deposits), 2)},
		},
		Settings: []page.Setting{{Name: "Traded at", Value: fmt.Sprint(l.Traded)}, {Name: "Contract size", Value: fmt.Sprint(l.Parameters.ContractSize)}},
	}
	marginNotes(&p, l.Notes)
	p.Add("Cash flows", page.Figure{Caption: "Money received is positive.", Chart: chart.Chart{
		X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "Money", Zero: true},
		Series: []chart.Series{
			{Kind: chart.Bars, Name: "Cash flow", X: dates, Y: chart.Column(l.Days, func(e clearing.Entry) float64 { return e.CashFlow })},
			{Name: "Initial margin on deposit", X: dates, Y: deposits},
		},
	}}, page.Table{Rows: l.Days})
	return p.Write(w)
}
