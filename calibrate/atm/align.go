package atm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/datasets"
)

// AlignOptions are the settings of [Align]. The zero value is a sound choice.
type AlignOptions struct {
	// FreshDays is the greatest age, in calendar days, of a mark that is kept
	// as it is. Zero keeps those observed on the day.
	FreshDays int `json:"fresh_days"`
	// Index names the underlying whose curve lends its shape to the others.
	Index  string          `json:"index"`
	Events datasets.Events `json:"-"`
}

// FromMarks turns marks read from a file into a Result, taking the latest of each
// contract up to date. A zero date means the latest in the file.
func FromMarks(marks datasets.Marks, date datasets.Date, limits Limits) (*Result, error) {
	if date.IsZero() {
		for _, row := range marks.Rows {
			date = max(date, row.Date)
		}
	}
	if date.IsZero() {
		return nil, errors.New("the marks have no date column; give the valuation date")
	}
	limits, err := limits.withDefaults()
	if err != nil {
		return nil, err
	}
	r := &Result{Date: date, Limits: limits}
	r.absorb(marks.Origin)
	rows, err := r.latest(marks.Rows, date, "marks")
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("no mark has an expiry after %s; check the date", date)
	}
	for _, at := range slices.SortedFunc(maps.Keys(rows), contract.compare) {
		row, m := rows[at], blankMark(date, at.underlying, at.expiry)
		if m.Forward = orAbsent(row.Forward); row.Vol != 0 {
			m.Vol, m.Source, m.Observed = row.Vol, Source(row.Source), row.Observed
			m.CarriedVol, m.CarriedFrom = orAbsent(row.CarriedVol), row.CarriedFrom
			if row.Date == date {
				m.Rules, m.PreviousVol, m.Contracts = row.Rules, orAbsent(row.PreviousVol), row.Contracts
				m.TradeRows, m.Trades = row.TradeRows, len(strings.Fields(row.TradeRows))
			}
			if m.Source == "" {
				m.Source = Given
			}
		}
		r.Marks = append(r.Marks, m)
	}
	r.review()
	return r, nil
}

// Align returns a copy of the marks in which the fresh ones are kept and the
// rest are moved into line with them, in time linear in the number of underlyings.
//
// An underlying with no fresh mark is aligned to its newest; if even that is
// stale, it takes the index's shape at its own level. Total variance then never
// falls with expiry, except between fresh marks, which is reported.
func Align(ctx context.Context, marks *Result, options AlignOptions) (*Result, error) {
	if marks == nil || options.FreshDays < 0 {
		return nil, fmt.Errorf("alignment needs marks, and an age for fresh ones that is not negative (it is %d)", options.FreshDays)
	}
	r := *marks
	r.Marks, r.Notes, r.Sources, r.findings = slices.Clone(r.Marks), slices.Clone(r.Notes), slices.Clone(r.Sources), slices.Clone(r.findings)
	r.Alignment = &options
	r.absorb(options.Events.Origin)
	curves := r.Curves()
	events, err := r.eventsByName(curves, options.Events.Rows)
	if err != nil {
		return nil, err
	}
	var shape curveOf
	index := findCurve(curves, options.Index)
	switch {
	case index >= 0:
		itsEvents := events[curves[index][0].Underlying]
		r.alignCurve(curves[index], curveOf{}, itsEvents)
		shape = shapeOf(curves[index], itsEvents)
	case options.Index != "":
		return nil, fmt.Errorf("the index %q is not among the marks' underlyings; check its name", options.Index)
	}
	for i, curve := range curves {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if i != index {
			r.alignCurve(curve, shape, events[curve[0].Underlying])
		}
	}
	if !slices.ContainsFunc(marks.Marks, func(m Mark) bool { return !r.isFresh(m) }) {
		r.note("every mark is fresh, so none moves; a file tells stale ones by a column observed or age_days")
	}
	r.review()
	return &r, nil
}

// eventsByName gives each underlying its own events and those that name none.
func (r *Result) eventsByName(curves [][]Mark, rows []datasets.Event) (map[string]eventDays, error) {
	listed := map[string]eventDays{}
	for _, event := range rows {
		if !positive(event.Move) || event.Date.IsZero() {
			return nil, fmt.Errorf("the event of %q on %q has a move of %v; it needs a date and a positive move", event.Underlying, event.Date, event.Move)
		}
		listed[canonical(event.Underlying)] = append(listed[canonical(event.Underlying)], event)
	}
	common := listed[""]
	delete(listed, "")
	events := map[string]eventDays{}
	for _, curve := range curves {
		name := curve[0].Underlying
		events[name] = slices.Concat(common, listed[name])
		delete(listed, name)
	}
	if len(listed) > 0 {
		r.note("there are events but no marks for %q", slices.Sorted(maps.Keys(listed)))
	}
	return events, nil
}

// asOf returns the day on which a mark's vol was last in line with the market.
func (m Mark) asOf() datasets.Date {
	// Nothing is known of a mark with no history, so it counts as long stale.
	const unknownAge = 90
	if day := max(m.Observed, m.CarriedFrom); !day.IsZero() {
		return day
	}
	return m.Date.AddDays(-unknownAge)
}

func (r *Result) isFresh(m Mark) bool { return m.hasVol() && m.Age <= float64(r.Alignment.FreshDays) }

// alignCurve works on the vol of ordinary days, and adds the events back last.
func (r *Result) alignCurve(curve []Mark, shape curveOf, events eventDays) {
	var newest datasets.Date
	allStale := true
	fresh := make([]bool, len(curve))
	for i, m := range curve {
		curve[i].UnalignedVol, fresh[i] = m.Vol, r.isFresh(m)
		if m.hasVol() {
			newest, allStale = max(newest, m.asOf()), allStale && !fresh[i] && r.Limits.isStale(m)
		}
	}
	if newest.IsZero() {
		return
	}
	events = r.eventsThatFit(curve, events)
	sightings := r.sight(curve, shape, events, newest)
	source, times := Aligned, make([]float64, len(curve))
	for i, m := range curve {
		times[i] = m.years()
	}
	var levels []float64
	if allStale && len(shape.t) > 0 {
		source, levels = IndexShape, slices.Repeat([]float64{meanLevel(sightings)}, len(curve))
	} else {
		levels = krige(sightings, times)
	}
	variances := make([]float64, len(curve))
	for i, m := range curve {
		vol := math.Exp(levels[i]) * shape.at(times[i])
		if variances[i] = vol * vol * times[i]; fresh[i] {
			variances[i] = m.variance() - events.variance(m.Date, m.Expiry)
		}
	}
	makeRising(times, variances, fresh)
	for i := range curve {
		m := &curve[i]
		vol := math.Sqrt((variances[i] + events.variance(m.Date, m.Expiry)) / times[i])
		if !fresh[i] && !(math.Abs(vol-m.Vol) < unmovedTolerance) {
			m.Vol, m.Source, m.CarriedVol, m.CarriedFrom = vol, source, vol, newest
			if events.variance(newest, m.Date) > 0 {
				m.CarriedFrom = m.Date // or the past event would be taken out again
			}
		}
	}
}

// eventsThatFit returns the events, or none if the fresh marks leave no room for them.
func (r *Result) eventsThatFit(curve []Mark, events eventDays) eventDays {
	since, before := r.Date, 0.0
	for _, m := range curve {
		if !r.isFresh(m) {
			continue
		}
		added := events.variance(since, m.Expiry)
		if _, fits := events.strip(m.Vol, m.Date, m.Expiry); !fits || added > 0 && m.variance()-before < added {
			r.report(m.contract(), kindEvent, "the fresh %.2f%% leaves no room for an event move of %.2f%% after %s, so this curve is aligned without its events",
				100*m.Vol, 100*math.Sqrt(added), since)
			return nil
		}
		since, before = m.Expiry, m.variance()
	}
	return events
}

// unmovedTolerance is the change in vol below which a mark keeps its source.
const unmovedTolerance = 1e-7

// sight lists what the marks say of the curve: each vol, and the vol that a
// newly observed mark replaced, which shows how far the market has moved.
func (r *Result) sight(curve []Mark, shape curveOf, events eventDays, newest datasets.Date) []sighting {
	var sightings []sighting
	see := func(m Mark, vol float64, on datasets.Date, days int) {
		ordinary, _ := events.strip(vol, on, m.Expiry)
		sightings = append(sightings, sighting{t: m.years(), days: float64(days), level: math.Log(ordinary / shape.at(m.years()))})
	}
	for _, m := range curve {
		if !m.hasVol() {
			continue
		}
		days := newest.DaysSince(m.asOf())
		switch {
		case r.isFresh(m):
			see(m, m.Vol, m.Date, 0)
		case (m.Source == Linked || m.Source == Historical) && m.CarriedVol > 0 && slices.ContainsFunc(curve, r.isFresh):
			see(m, m.CarriedVol, m.asOf(), days) // a fresh mark tells the day's move better, and it must not count twice
		default:
			see(m, m.Vol, m.asOf(), days)
		}
		if m.CarriedVol > 0 && !m.CarriedFrom.IsZero() && m.CarriedFrom < m.Observed {
			see(m, m.CarriedVol, m.CarriedFrom, newest.DaysSince(m.CarriedFrom))
		}
	}
	return sightings
}

// meanLevel favours the newer sightings.
func meanLevel(sightings []sighting) float64 {
	var sum, weights float64
	for _, s := range sightings {
		sum, weights = sum+s.level/(1+s.days), weights+1/(1+s.days)
	}
	return sum / weights
}
