package reports

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/reports/internal/chart"
	"github.com/skewline/skewline/reports/internal/page"
)

func historyPCA(p *page.Page, pca *history.PCA) {
	loadings := chart.Chart{X: runStrikeAxis(), Y: chart.Axis{Label: "loading"}, Series: []chart.Series{{Kind: chart.Levels, Y: []float64{0}}}}
	explained := chart.Chart{Y: chart.Axis{Label: "share of variance", Unit: chart.Percent}}
	bars, scores := chart.Series{Kind: chart.Bars}, historyChart("vol points", chart.VolPoints)
	var shares []string
	for n, c := range pca.Components {
		name := fmt.Sprintf("%d: %s", c.Rank, c.Name)
		loadings.Series = append(loadings.Series, chart.Series{
			Name: name, X: pca.Settings.Moneyness,
			Y: chart.Column(pca.Loadings, func(l history.Loading) float64 { return [...]float64{l.PC1, l.PC2, l.PC3}[n] }),
		})
		scores.Series = append(scores.Series, chart.Series{
			Name: name, X: chart.Column(pca.Scores, func(s history.Score) float64 { return float64(s.Date) }),
			Y: chart.Column(pca.Scores, func(s history.Score) float64 { return [...]float64{s.PC1, s.PC2, s.PC3}[n] }),
		})
		explained.X.Names, bars.X, bars.Y = append(explained.X.Names, name), append(bars.X, float64(n)), append(bars.Y, c.Explained)
		shares = append(shares, c.Name+" "+page.Percent(c.Explained, 1))
	}
	explained.Series = []chart.Series{bars}
	subject := fmt.Sprintf("the %.0f-day smile", 365*pca.Settings.T)
	if pca.Settings.Floating {
		subject += " less its ATM vol"
	}
	p.Find(page.Plain, "Of the variance in daily changes of %s, the first three components explain: %s.", subject, strings.Join(shares, ", "))
	p.Add("Principal components",
		page.Textf("%s of %s, at fixed moneyness from one session to the next.", page.Count(pca.Changes, "change", "changes"), subject),
		page.Figures{{Title: "Loadings", Chart: loadings}, {Title: "Explained variance", Chart: explained}},
		page.Table{Rows: pca.Components, Caption: "Match is the cosine of the loadings with a constant, a line or a parabola."},
		page.Figure{Title: "Daily scores", Chart: scores},
		page.Table{Title: "Loadings", Rows: pca.Loadings, Folded: true})
}

func historyModels(p *page.Page, c *history.Comparison) {
	axis := chart.Axis{}
	daily := historyChart("RMSE, vol points", chart.VolPoints)
	daily.Y.Zero = true
	for _, m := range c.Models {
		axis.Names = append(axis.Names, string(m.Model))
		rows := slices.DeleteFunc(slices.Clone(c.Daily), func(d history.DayErrors) bool { return d.Model != m.Model })
		daily.Series = append(daily.Series, chart.Series{
			Name: string(m.Model), X: chart.Column(rows, func(d history.DayErrors) float64 { return float64(d.Date) }),
			Y: chart.Column(rows, func(d history.DayErrors) float64 { return d.Today }),
		})
	}
	bars := func(name string, value func(history.ModelScore) float64) chart.Series {
		n := len(c.Models)
		return chart.Series{Kind: chart.Bars, Name: name, X: chart.Steps(0, float64(n-1), n), Y: chart.Column(c.Models, value)}
	}
	today := bars("today", func(m history.ModelScore) float64 { return m.Today })
	strike := bars("tomorrow, sticky strike", func(m history.ModelScore) float64 { return m.StickyStrike })
	delta := bars("tomorrow, sticky delta", func(m history.ModelScore) float64 { return m.StickyDelta })
	floating := bars("tomorrow, given its ATM vol", func(m history.ModelScore) float64 { return m.FloatingSkew })
	if best := historyLeast(today.Y); best >= 0 {
		p.Find(page.Plain, "The %s model fits its own day best, to %s.", axis.Names[best], page.Points(today.Y[best], 2))
	}
	if best := historyLeast(slices.Concat(strike.Y, delta.Y)); best >= 0 {
		m := c.Models[best%len(c.Models)]
		p.Find(page.Plain, "The %s model predicts the next session best: %s by sticky strike and %s by sticky delta. Sticky strike was the nearer on %s of %s.",
			m.Model, page.Points(m.StickyStrike, 2), page.Points(m.StickyDelta, 2), page.Percent(m.StrikeWins, 0), page.Count(m.Predictions, "day", "days"))
	}
	p.Add("Models",
		page.Textf("Each model is fitted to each day's screened quotes, and scored on those with at least %.0f days to expiry and within %g "+
			"standard deviations of the money. Sticky strike keeps each strike's vol overnight, and sticky delta each moneyness's. "+
			"The floating skew is sticky delta moved to the next day's ATM vols.", 365*c.Settings.MinT, c.Settings.Reach),
		page.Figure{Title: "Mean daily error", Chart: chart.Chart{X: axis, Y: daily.Y, Series: []chart.Series{today, strike, delta, floating}}},
		page.Table{Rows: c.Models},
		page.Figure{Title: "Error on the day of the fit", Chart: daily},
		page.Table{
			Title: "Stability of the parameters", Rows: c.Stability,
			Caption: "Change is the median size of the move from one session to the next, for the same expiry, and large change its " +
				"95th percentile. Relative is the change over the parameter's median size.",
		})
}

// historyLeast returns the index of the least value that is not NaN, or −1.
func historyLeast(values []float64) int {
	least := -1
	for i, v := range values {
		if !math.IsNaN(v) && (least < 0 || v < values[least]) {
			least = i
		}
	}
	return least
}
