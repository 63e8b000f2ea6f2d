package reports

import (
	"fmt"
	"math"
	"strings"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/reports/internal/page"
	"github.com/skewline/skewline/surface"
)

// The limits by which the verdict is graded. They are skewline's choice, and
// the report states each one that it applies.
const (
	runGoodRMSE   = 0.005
	runPoorRMSE   = 0.02
	runGoodInside = 0.95
	runMaterial   = 1e-5 // an arbitrage, as a share of the forward
	runDoubtful   = 0.01 // of the rows used
)

func (r runReport) verdict(p *page.Page) {
	r.judgeFit(p)
	r.judgeSpread(p)
	r.judgeArbitrage(p)
	r.judgeExpiries(p)
	r.judgeRows(p)
	if r.Reason != "" {
		p.Find(page.Plain, "The %s model was chosen because %s.", r.Model, strings.TrimSuffix(r.Reason, "."))
	}
	atBound := 0
	for _, parameter := range r.Parameters {
		if parameter.AtBound {
			atBound++
		}
	}
	if atBound > 0 {
		p.Find(page.Plain, "%s of %d ended at a bound.", page.Count(atBound, "parameter", "parameters"), len(r.Parameters))
	}
	if len(r.Notes) > 0 {
		p.Find(page.Plain, "See the %s on what was assumed in reading and fitting.", page.Count(len(r.Notes), "note", "notes"))
	}
}

func (r runReport) judgeFit(p *page.Page) {
	rmse := r.quality.RMSE
	var worst calibrate.Slice
	for _, s := range r.Slices {
		if s.RMSE > worst.RMSE {
			worst = s
		}
	}
	grade, why := page.Good, "Up to "+page.Points(runGoodRMSE, 1)+" passes, with no expiry over "+page.Points(runPoorRMSE, 0)+"."
	switch {
	case r.quality.Inside >= runGoodInside:
		why = "The spreads allow that much."
	case r.tape && rmse <= runPoorRMSE:
		why = "Trades scatter about any surface, so up to " + page.Points(runPoorRMSE, 0) + " passes."
	case rmse > runPoorRMSE || math.IsNaN(rmse):
		grade, why = page.Bad, "Over "+page.Points(runPoorRMSE, 0)+" fails: check the inputs, or try another model."
	case rmse > runGoodRMSE || worst.RMSE > runPoorRMSE:
		grade = page.Warn
	}
	p.Keys = append(p.Keys, page.Key{Label: "Fit error", Value: page.Points(rmse, 2), Detail: "median expiry's RMSE in vol", Grade: grade})
	text := "The median expiry misses the market's vols by " + page.Points(rmse, 2)
	if worst.RMSE > rmse {
		text += fmt.Sprintf(" and the worst, %s, by %s", runSliceName(worst), page.Points(worst.RMSE, 2))
	}
	p.Find(grade, "%s. %s", text, why)
}

func (r runReport) judgeSpread(p *page.Page) {
	inside := r.quality.Inside
	if math.IsNaN(inside) {
		p.Keys = append(p.Keys, page.Key{Label: "Inside the spread", Value: page.Percent(inside, 1), Detail: "the input has no spreads"})
		return
	}
	quoted := 0
	for _, q := range r.Quotes {
		if q.Inside != nil {
			quoted++
		}
	}
	grade, advice := page.Good, ""
	if inside < runGoodInside {
		grade = page.Warn
		if r.Model != calibrate.Convex {
			advice = " The convex model follows dense quotes more closely."
		}
	}
	p.Keys = append(p.Keys, page.Key{Label: "Inside the spread", Value: page.Percent(inside, 1), Detail: "of " + r.count(quoted), Grade: grade})
	p.Find(grade, "%s of the two-sided quotes are priced between bid and ask, counting outliers and those given up to arbitrage. %s passes.%s",
		page.Percent(inside, 1), page.Percent(runGoodInside, 0), advice)
}

func (r runReport) judgeArbitrage(p *page.Page) {
	key := page.Key{Label: "Arbitrage", Value: "None", Detail: "found by the audit", Grade: page.Good}
	breaches := r.Audit.Breaches
	switch {
	case len(breaches) > 0:
		var kinds []string
		for _, kind := range []surface.Arbitrage{surface.Spread, surface.Butterfly, surface.Calendar} {
			if n := r.Audit.Count(kind); n > 0 {
				kinds = append(kinds, fmt.Sprintf("%d %s", n, kind))
			}
		}
		largest := 0.0
		for _, b := range breaches {
			if !b.Extrapolated {
				largest = max(largest, b.Size)
			}
		}
		key.Value, key.Detail, key.Grade = page.Count(len(breaches), "breach", "breaches"), strings.Join(kinds, ", "), page.Warn
		where := "All of it lies beyond the fitted strikes."
		if largest > 0 {
			where = fmt.Sprintf("The largest within the fitted strikes is worth %.2g basis points of the forward; over %.2g fails.",
				1e4*largest, 1e4*runMaterial)
		}
		if largest > runMaterial {
			key.Grade = page.Bad
		}
		p.Find(key.Grade, "The surface holds arbitrage (%s). %s The convex and essvi models rule it out.", key.Detail, where)
	case r.Settings.IgnoreCalendar:
		p.Find(page.Good, "The audit found no spread or butterfly arbitrage. The calendar rule is off, as for options on different futures.")
	default:
		p.Find(page.Good, "The audit found no spread, butterfly or calendar arbitrage.")
	}
	p.Keys = append(p.Keys, key)
}

func (r runReport) judgeExpiries(p *page.Page) {
	names := map[calibrate.SliceStatus][]string{}
	for _, s := range r.Slices {
		names[s.Status] = append(names[s.Status], runSliceName(s))
	}
	key := page.Key{Label: "Expiries fitted", Value: fmt.Sprintf("%d of %d", len(names[calibrate.Fitted]), len(r.Slices))}
	var details []string
	for _, c := range []struct {
		status calibrate.SliceStatus
		text   string
	}{
		{calibrate.NotFitted, "Not fitted, so read off the other expiries"},
		{calibrate.NotConverged, "Not converged, so the best fit found is used"},
		{calibrate.Borrowed, "Too few trades to stand alone, so the shape is borrowed from other expiries or a prior"},
	} {
		if list := names[c.status]; len(list) > 0 {
			key.Grade, details = page.Warn, append(details, fmt.Sprintf("%d %s", len(list), c.status))
			p.Find(page.Warn, "%s: %s.", c.text, page.Some(list, 6))
		}
	}
	key.Detail = strings.Join(details, ", ")
	p.Keys = append(p.Keys, key)
}

func (r runReport) judgeRows(p *page.Page) {
	q := r.quality
	p.Keys = append(p.Keys, page.Key{
		Label: "Rows used", Value: page.Number(float64(q.Used), 0), Detail: "of " + page.Number(float64(q.Rows), 0) + " read",
	})
	if q.Used == q.Rows {
		p.Find(page.Good, "Every input row was used.")
		return
	}
	var tallies []string
	for _, tally := range q.LeftOut {
		tallies = append(tallies, page.Number(float64(tally.Rows), 0)+" "+string(tally.Status))
	}
	grade, advice := page.Plain, ""
	if doubtful := len(r.doubtful()); float64(doubtful) > runDoubtful*float64(q.Used) {
		grade = page.Warn
		advice = fmt.Sprintf(" %s of them may point to faults in the data, which is over %s of the rows used.",
			page.Number(float64(doubtful), 0), page.Percent(runDoubtful, 0))
	}
	p.Find(grade, "Left out: %s.%s", strings.Join(tallies, ", "), advice)
}
