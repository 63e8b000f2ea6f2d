package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/skewline/skewline/calibrate/backtest"
	"github.com/skewline/skewline/reports/internal/chart"
	"github.com/skewline/skewline/reports/internal/page"
)

// marginMostCharts is the number of accounts, the most stretched first, that get a chart.
const marginMostCharts = 12

// PortfolioBacktest writes the report of scanned margins set against the next
// day's revaluation, and of the vol ranges that the history supports.
func PortfolioBacktest(w io.Writer, r *backtest.PortfolioResult) error {
	const quarter = 2 // the three-month term's place in Ranges
	o, supported, worst := r.Options, r.Ranges[quarter], marginByUse(r.Accounts)[0]
	grade := page.Good
	for _, account := range r.Accounts {
		grade = max(grade, marginGrade(account.Light))
	}
	move := "set each day"
	if o.Move != 0 {
		move = page.Percent(o.Move, 2)
	}
	p := page.Page{
		Title: "Portfolio margin backtest", Subtitle: fmt.Sprintf("%s · %s to %s", r.Underlying, page.Day(r.From), page.Day(r.To)), Synthetic: r.Synthetic, Sources: r.Sources,
		Keys: []page.Key{
			{Label: "Breaches", Value: page.Number(float64(r.Breaches), 0), Grade: grade,
				Detail: page.Count(len(r.Accounts), "account", "accounts") + ", " + page.Count(r.Days, "day", "days")},
			{Label: "Worst loss", Value: page.Percent(worst.WorstUse, 0), Detail: "of its margin"},
			{Label: "Three-month VSR", Value: page.Points(supported.VSR, 2), Detail: page.Points(o.VSR, 2) + " tested"},
			{Label: "Three-month λ", Value: page.Points(supported.Lambda, 2), Detail: page.Points(o.Lambda, 2) + " tested"},
		},
		Settings: []page.Setting{
			{Name: "futures margin", Value: move}, {Name: "VSR", Value: page.Points(o.VSR, 2)}, {Name: "RPVE", Value: page.Points(o.RPVE, 2)},
			{Name: "λ", Value: page.Points(o.Lambda, 2)}, {Name: "contract size", Value: fmt.Sprint(o.ContractSize)},
			{Name: "spread margin", Value: fmt.Sprint(o.SpreadMargin)}, {Name: "sticky", Value: string(o.Sticky)},
			{Name: "cover promised", Value: fmt.Sprintf("%.6g%%", 100*o.Confidence)},
		},
	}
	if r.Breaches == 0 {
		p.Find(page.Good, "Every account's margin covered its loss on each of the %s.", page.Count(r.Days, "day", "days"))
	} else {
		p.Find(max(grade, page.Warn), "The margins had %s. The worst, on %s, cost the account %q %s of its margin.",
			page.Count(r.Breaches, "breach", "breaches"), worst.WorstDate, worst.Account, page.Percent(worst.WorstUse, 0))
	}
	marginNotes(&p, r.Notes)
	p.Add("Margin against the next day", marginPortfolioBlocks(r)...)
	p.Add("The VSR and λ that the history supports", marginRangeBlocks(r.Ranges)...)
	return p.Write(w)
}

func marginByUse(accounts []backtest.PortfolioScore) []backtest.PortfolioScore {
	return slices.SortedStableFunc(slices.Values(accounts), func(a, b backtest.PortfolioScore) int { return cmp.Compare(b.WorstUse, a.WorstUse) })
}

// marginPortfolioBlocks shows each account's score, and its days.
func marginPortfolioBlocks(r *backtest.PortfolioResult) []page.Block {
	var figures page.Figures
	for _, account := range marginByUse(r.Accounts)[:min(len(r.Accounts), marginMostCharts)] {
		days := slices.DeleteFunc(slices.Clone(r.Daily), func(d backtest.PortfolioDay) bool { return d.Account != account.Account })
		breaches := slices.DeleteFunc(slices.Clone(days), func(d backtest.PortfolioDay) bool { return !d.Breach })
		date := func(d backtest.PortfolioDay) float64 { return float64(d.Date) }
		loss := func(d backtest.PortfolioDay) float64 { return -d.Profit }
		figures = append(figures, page.Figure{Title: account.Account, Chart: chart.Chart{
			X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "loss", Zero: true},
			Series: []chart.Series{
				{Kind: chart.Bars, Name: "next day's loss", X: chart.Column(days, date), Y: chart.Column(days, loss), Color: chart.Grey},
				{Name: "margin", X: chart.Column(days, date), Y: chart.Column(days, func(d backtest.PortfolioDay) float64 { return d.Margin }), Color: chart.Blue},
				{Kind: chart.Marked, Name: "breach", X: chart.Column(breaches, date), Y: chart.Column(breaches, loss), Color: chart.Red},
			},
		}})
	}
	return []page.Block{page.Table{
		Rows: r.Accounts, Columns: []string{"account", "breaches", "light", "worst_use", "worst_date", "needed", "mean_margin", "days", "kupiec_p"},
		Caption: "Worst use is the largest loss as a share of its margin. Needed is the least VSR and λ that would have covered every day; " +
			"it is zero where the price scenarios were enough.",
	}, figures}
}

// marginRangeBlocks shows the one-day moves in vol by term.
func marginRangeBlocks(ranges []backtest.Range) []page.Block {
	var (
		months []float64
		names  []string
	)
	for i, r := range ranges {
		months, names = append(months, float64(i)), append(names, fmt.Sprint(r.Months))
	}
	return []page.Block{
		page.Figure{Title: "One-day moves in implied vol", Chart: chart.Chart{
			X: chart.Axis{Label: "months to expiry", Names: names}, Y: chart.Axis{Label: "vol points", Unit: chart.VolPoints, Zero: true},
			Series: []chart.Series{
				{Kind: chart.Bars, Name: "VSR: a fixed strike, at the money", X: months, Y: chart.Column(ranges, func(r backtest.Range) float64 { return r.VSR })},
				{Kind: chart.Bars, Name: "λ: 90% to 95% of the forward", X: months, Y: chart.Column(ranges, func(r backtest.Range) float64 { return r.Lambda })},
			},
		}},
		page.Table{Rows: ranges, Caption: "The early figures use the first half of the days. Their breaches are the moves in the second half that beat them."},
	}
}
