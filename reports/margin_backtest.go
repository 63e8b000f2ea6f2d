package reports

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/skewline/skewline/calibrate/backtest"
	"github.com/skewline/skewline/reports/internal/chart"
	"github.com/skewline/skewline/reports/internal/page"
)

const marginWorstDays = 15

// MarginBacktest writes the report of a futures backtest: what the breaches
// mean, the returns against the margin, the other methods, and the worst days.
func MarginBacktest(w io.Writer, r *backtest.Result) error {
	exchange, o := r.Scores[0], r.Options
	grade := marginGrade(exchange.Light)
	p := page.Page{
		Title: "Margin backtest", Subtitle: fmt.Sprintf("%s · %s to %s", r.Name, page.Day(r.From), page.Day(r.To)), Synthetic: r.Synthetic, Sources: r.Sources,
		Keys: []page.Key{
			{Label: "Breaches", Value: page.Number(float64(r.Breaches), 0), Detail: "in " + page.Count(r.Days, "day", "days"), Grade: grade},
			{Label: "Breach rate", Value: page.Percent(r.Rate, 2), Detail: fmt.Sprintf("%.3g%% promised", 100*r.Promised), Grade: grade},
			{Label: "Breaches a year", Value: page.Number(exchange.PerYear, 2), Detail: fmt.Sprintf("%d long, %d short in all", exchange.Long, exchange.Short)},
			{Label: "Worst shortfall", Value: page.Percent(exchange.WorstShortfall, 1), Detail: exchange.WorstDate.String()},
			{Label: "Mean margin", Value: page.Percent(exchange.MeanMargin, 2), Detail: "as a log return"},
		},
		Settings: []page.Setting{
			{Name: "exchange's rule", Value: fmt.Sprintf("%g deviations of %d returns", o.Multiple, o.Window)},
			{Name: "cover promised", Value: fmt.Sprintf("%.6g%%", 100*o.Confidence)},
			{Name: "reset", Value: string(o.Reset)},
			{Name: "holding period", Value: page.Count(o.Holding, "day", "days")},
			{Name: "EWMA decay", Value: fmt.Sprint(o.Decay)},
			{Name: "filter's floor", Value: page.Percent(o.Floor, 0) + " of the window's deviation"},
		},
	}
	marginFindings(&p, r)
	p.Add("Returns against the margin", page.Figure{
		Title: "The exchange's rule", Chart: marginBand(r.Daily, func(d backtest.Day) float64 { return d.Exchange }),
		Caption: "Each margin was set before the move that it had to cover. A fall through the band breaches a long position's margin, and a rise a short one's.",
	})
	p.Add("Four methods compared", marginComparison(r)...)
	p.Add("The multiple that keeps the promise", page.Table{
		Rows: r.Multiples, Caption: "Each multiple is the least that kept the promise over the first half of the days, and is judged on the second. " +
			"The hindsight figure uses all the days.",
	}, page.Figure{Title: "What fewer breaches cost", Chart: marginTradeOff(r.Sweep), Caption: "Each dot is one setting. Lower and further left is better."},
		page.Table{Title: "Every setting tried", Rows: r.Sweep, Folded: true, Columns: []string{
			"method", "window", "multiple", "decay", "floor", "breaches", "light", "worst_shortfall", "mean_margin", "peak_to_trough",
		}})
	if r.Breaches > 0 {
		p.Add("The worst days", page.Table{
			Rows: marginWorst(r.Daily), Columns: []string{"date", "close", "return", "exchange", "shortfall", "historical", "ewma", "filtered"},
			Caption: "The largest shortfalls under the exchange's rule, with the margin that each method held that day. All are log returns.",
		})
	}
	return p.Write(w)
}

// marginWorst returns the breaches of the exchange's rule with the largest shortfalls.
func marginWorst(days []backtest.Day) []backtest.Day {
	breaches := slices.DeleteFunc(slices.Clone(days), func(d backtest.Day) bool { return !d.Breach })
	slices.SortStableFunc(breaches, func(a, b backtest.Day) int { return cmp.Compare(b.Shortfall, a.Shortfall) })
	return breaches[:min(marginWorstDays, len(breaches))]
}

func marginGrade(light string) page.Grade {
	return map[string]page.Grade{"green": page.Good, "yellow": page.Warn, "red": page.Bad}[light]
}

// marginNotes adds a result's notes to the findings, as sentences.
func marginNotes(p *page.Page, notes []string) {
	for _, note := range notes {
		first, size := utf8.DecodeRuneInString(note)
		p.Find(page.Plain, "%c%s.", unicode.ToUpper(first), note[size:])
	}
}

func marginFindings(p *page.Page, r *backtest.Result) {
	const significant = 0.05
	exchange := r.Scores[0]
	p.Find(marginGrade(exchange.Light), "%s", r.Verdict)
	if exchange.Independence < significant {
		p.Find(page.Warn, "The breaches are not independent (p = %.2g). Where they cluster, a default can meet several in a row.", exchange.Independence)
	}
	for _, m := range r.Multiples {
		if m.Method == backtest.Exchange {
			p.Find(marginGrade(m.LaterLight), "Keeping the promise up to %s took %.1f deviations, against the rule's %g. In the %s that followed, "+
				"that multiple had %s, where the promise allows about %.1f.", m.ChosenTo, m.Multiple, r.Options.Multiple,
				page.Count(m.LaterDays, "day", "days"), page.Count(m.LaterBreaches, "breach", "breaches"), m.LaterExpected)
		}
	}
	var others []string
	for _, s := range r.Scores[1:] {
		others = append(others, fmt.Sprintf("%s %d at %s", s.Method, s.Breaches, page.Percent(s.MeanMargin, 1)))
	}
	p.Find(page.Plain, "The other methods' breaches and mean margins: %s.", strings.Join(others, "; "))
	marginNotes(p, r.Notes)
}

func marginComparison(r *backtest.Result) []page.Block {
	return []page.Block{
		page.Table{
			Title: "Breaches", Rows: r.Scores,
			Columns: []string{"method", "breaches", "expected", "light", "long", "short", "rate", "per_year"},
			Caption: "Half of the expected breaches fall on each side. The light is yellow or red when chance would give no more breaches 95% or 99.99% of the time.",
		},
		page.Table{
			Title: "Tests", Rows: r.Scores, Columns: []string{"method", "kupiec_p", "long_kupiec_p", "short_kupiec_p", "independence_p", "christoffersen_p"},
			Caption: "Kupiec tests the count, the independence test looks for clusters, and Christoffersen tests both. A p-value below 0.05 is evidence against the method.",
		},
		page.Table{
			Title: "Cost and stability", Rows: r.Scores, Columns: []string{"method", "mean_margin", "worst_shortfall", "worst_date", "peak_to_trough", "largest_rise"},
			Caption: "A margin that jumps calls for cash when it is scarcest. The largest rise is within 20 trading days.",
		},
		page.Figure{Title: "Historical simulation", Chart: marginBand(r.Daily, func(d backtest.Day) float64 { return d.Historical })},
		page.Figure{Title: "EWMA", Chart: marginBand(r.Daily, func(d backtest.Day) float64 { return d.EWMA })},
		page.Figure{Title: "Filtered historical simulation", Chart: marginBand(r.Daily, func(d backtest.Day) float64 { return d.Filtered })},
	}
}

// marginBand draws returns inside a margin, with every breach. A long history is
// drawn as the range of the returns in each few days, which looks the same.
func marginBand(days []backtest.Day, limit func(backtest.Day) float64) chart.Chart {
	const mostStrokes = 900
	band := chart.Series{Kind: chart.Band, Name: "margin", Color: chart.Sky}
	returns := chart.Series{Kind: chart.Ranges, Name: "log return", Color: chart.Grey}
	breaches := chart.Series{Kind: chart.Points, Name: "breach", Color: chart.Red}
	for run := range slices.Chunk(days, 1+len(days)/mostStrokes) {
		low, high, widest := 0.0, 0.0, 0.0
		for _, d := range run {
			if low, high, widest = min(low, d.Return), max(high, d.Return), max(widest, limit(d)); math.Abs(d.Return) > limit(d) {
				breaches.X, breaches.Y = append(breaches.X, float64(d.Date)), append(breaches.Y, d.Return)
			}
		}
		x := float64(run[len(run)/2].Date)
		band.X, band.Low, band.High = append(band.X, x), append(band.Low, -widest), append(band.High, widest)
		returns.X, returns.Low, returns.High = append(returns.X, x), append(returns.Low, low), append(returns.High, high)
	}
	return chart.Chart{X: chart.Axis{Unit: chart.Date}, Y: chart.Axis{Label: "log return", Unit: chart.Percent}, Series: []chart.Series{band, returns, breaches}}
}

func marginTradeOff(sweep []backtest.Score) chart.Chart {
	c := chart.Chart{X: chart.Axis{Label: "mean margin", Unit: chart.Percent}, Y: chart.Axis{Label: "breaches", Zero: true}}
	for i, s := range sweep {
		if i == 0 || s.Method != sweep[i-1].Method {
			c.Series = append(c.Series, chart.Series{Kind: chart.Points, Name: string(s.Method)})
		}
		last := &c.Series[len(c.Series)-1]
		last.X, last.Y = append(last.X, s.MeanMargin), append(last.Y, float64(s.Breaches))
	}
	c.Series = append(c.Series, chart.Series{Kind: chart.Levels, Name: "promised", Y: []float64{sweep[0].Expected}, Color: chart.Ink, Dashed: true})
	return c
}
