package calibrate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/skewline/skewline/datasets"
)

// job is one calibration in progress.
type job struct {
	options Options // with the defaults filled in
	origin  datasets.Origin
	rows    []row // one for each input row
	time    time.Duration
	spot    float64
	chains  []*chain // in rising order of T
	notes   []string
}

// row is a result row beside the input that it came from. It is in play for as
// long as Used is true.
type row struct {
	Quote
	in datasets.Quote // a copy, which may be adjusted
}

func (j *job) notef(format string, values ...any) {
	j.notes = append(j.notes, fmt.Sprintf(format, values...))
}

// newJob settles the market, the underlying, the date and the kind of rows, and
// sets aside the rows of other underlyings and those that make no sense.
func newJob(quotes datasets.Quotes, options Options) (*job, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	options.Model = cmp.Or(options.Model, Auto)
	j := &job{options: options, origin: quotes.Origin, notes: slices.Clone(quotes.Notes), rows: make([]row, len(quotes.Rows))}
	for i, in := range quotes.Rows {
		j.rows[i] = row{Quote: newQuote(in), in: in}
		if problem := flaw(in); problem != "" {
			j.rows[i].setAside(Invalid, problem)
		}
	}
	if err := j.settleUnderlying(); err != nil {
		return nil, err
	}
	if err := j.settleMarket(quotes.Market); err != nil {
		return nil, err
	}
	j.settleRows()
	j.settleDate()
	if j.options.Rows == AsQuotes {
		j.dropSuperseded(quotes.Rows)
		j.countHours()
	}
	return j, j.settleZeroCurve()
}

// settleZeroCurve picks the valuation date's curve, and counts it as an input.
func (j *job) settleZeroCurve() error {
	if j.options.ZeroCurve == nil {
		return nil
	}
	curve, err := j.options.ZeroCurve.On(j.options.Date)
	j.options.ZeroCurve, j.notes = &curve, append(j.notes, curve.Notes...)
	j.origin.Sources = slices.Concat(j.origin.Sources, curve.Sources)
	return err
}

func newQuote(in datasets.Quote) Quote {
	none := math.NaN()
	given := func(x float64) float64 { return cmp.Or(x, none) }
	q := Quote{
		File: in.File, Row: in.Row, Date: in.Date, Underlying: in.Underlying, Root: in.Root, Expiry: in.Expiry,
		T: given(in.T), Strike: given(in.Strike), Type: in.Type,
		Bid: given(in.Bid), Ask: given(in.Ask), Price: given(in.Price), Contracts: in.Contracts,
		Forward: given(in.Forward), Discount: given(in.Discount), Moneyness: none,
		BidVol: given(in.BidVol), Vol: given(in.Vol), AskVol: given(in.AskVol), FittedVol: none, Weight: none,
		Used: true, Status: Used,
	}
	if in.Ask > 0 {
		q.Bid = in.Bid // a bid of zero beside an ask is a true zero
	}
	return q
}

// flaw says what makes a row unusable on any day, if anything does.
func flaw(in datasets.Quote) string {
	names := [...]string{"strike", "bid", "ask", "price", "vol", "bid vol", "ask vol", "forward", "discount", "spot", "contracts"}
	values := [...]float64{in.Strike, in.Bid, in.Ask, in.Price, in.Vol, in.BidVol, in.AskVol, in.Forward, in.Discount, in.Spot, in.Contracts}
	for i, value := range values {
		if !within(value, 0, math.MaxFloat64) {
			return fmt.Sprintf("the %s is %g; it must be positive", names[i], value)
		}
	}
	switch {
	case in.Strike == 0:
		return "it has no strike"
	case in.Expiry.IsZero() && in.T == 0, math.IsNaN(in.T), math.IsInf(in.T, 0):
		return "it has no expiry"
	case in.Type != "" && in.Type != datasets.Call && in.Type != datasets.Put:
		return fmt.Sprintf("the type is %q; it must be call or put", in.Type)
	}
	return ""
}

// live yields the rows still in play.
func (j *job) live(yield func(*row) bool) {
	for i := range j.rows {
		if j.rows[i].Used && !yield(&j.rows[i]) {
			return
		}
	}
}

func (j *job) settleUnderlying() error {
	seen := map[string]bool{}
	for r := range j.live {
		seen[r.Underlying] = true
	}
	names := slices.Sorted(maps.Keys(seen))
	list := fmt.Sprintf("%q", names[:min(len(names), 10)])
	wanted := j.options.Underlying
	found := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	switch {
	case len(names) == 0:
		return j.nothingToFit()
	case len(names) == 1 && (wanted == "" || names[0] == ""):
		j.options.Underlying = cmp.Or(wanted, names[0])
		return nil
	case wanted == "":
		return fmt.Errorf("the input holds %d underlyings, %s; choose one with --underlying", len(names), list)
	case found < 0:
		return fmt.Errorf("the input has no underlying %q; it has %s", wanted, list)
	}
	j.options.Underlying = names[found]
	for r := range j.live {
		if !strings.EqualFold(r.Underlying, wanted) {
			r.setAside(OtherUnderlying, "")
		}
	}
	return nil
}

func (j *job) settleMarket(implied string) error {
	if j.options.Market == nil {
		market, err := datasets.LookupMarket(implied)
		if err != nil {
			return err
		}
		j.options.Market = &market
	}
	for r := range j.live {
		j.options.IgnoreCalendar = j.options.IgnoreCalendar || j.options.Market.OnSeparateFutures(r.in)
		break
	}
	return nil
}

// thinTrades is the count for a day and an expiry below which rows look like trades.
const thinTrades = 8

func (j *job) settleRows() {
	if j.options.Rows != "" {
		return
	}
	type key struct {
		date, expiry datasets.Date
		t            float64
	}
	groups, dates := map[key]bool{}, map[datasets.Date]bool{}
	rows, sized, quoted := 0, false, false
	for r := range j.live {
		if !j.options.Date.IsZero() && r.Date > j.options.Date {
			continue // what came later must change nothing
		}
		rows++
		groups[key{r.Date, r.Expiry, r.in.T}], dates[r.Date] = true, true
		sized, quoted = sized || r.Contracts > 0, quoted || r.in.Ask > 0 || r.in.AskVol > 0
	}
	j.options.Rows = AsQuotes
	thin := rows < thinTrades*len(groups) && (sized || len(dates) > 1)
	if !quoted && !dates[0] && j.options.Model != Table && (thin || sized && len(dates) > 1) && !j.restsOnParity() {
		j.options.Rows = AsTrades
	}
}

// restsOnParity reports whether the rows are premiums with no futures reference
// and mostly a call and a put at each strike. Those are a chain's closes, however few.
func (j *job) restsOnParity() bool {
	type key struct {
		date, expiry datasets.Date
		strike       float64
		kind         datasets.OptionType
	}
	sides := map[key]bool{}
	for r := range j.live {
		if !j.options.Date.IsZero() && r.Date > j.options.Date {
			continue
		}
		if r.in.Forward > 0 || r.in.Price == 0 {
			return false
		}
		sides[key{r.Date, r.Expiry, r.Strike, r.Type}] = true
	}
	pairs := 0
	for side := range sides {
		put := side
		if put.kind = datasets.Put; side.kind == datasets.Call && sides[put] {
			pairs++
		}
	}
	return 2*pairs > len(sides)/2
}

// allQuotes returns a row for each line of the input, in its order.
func (j *job) allQuotes() []Quote {
	quotes := make([]Quote, 0, len(j.rows)+len(j.origin.Skipped))
	for _, r := range j.rows {
		quotes = append(quotes, r.Quote)
	}
	return withSkipped(quotes, j.origin)
}

func withSkipped(quotes []Quote, origin datasets.Origin) []Quote {
	if len(origin.Skipped) == 0 {
		return quotes
	}
	for _, skipped := range origin.Skipped {
		q := newQuote(datasets.Quote{File: skipped.File, Row: skipped.Row, Contracts: math.NaN()})
		q.setAside(Unreadable, skipped.Reason)
		quotes = append(quotes, q)
	}
	order := map[string]int{}
	for i, source := range origin.Sources {
		order[source.Name] = i
	}
	slices.SortStableFunc(quotes, func(a, b Quote) int { return cmp.Or(order[a.File]-order[b.File], a.Row-b.Row) })
	return quotes
}

// nothingToFit says where the rows went, with an example of the commonest reason.
func (j *job) nothingToFit() error {
	result := Result{Quotes: j.allQuotes()}
	tallies := result.Quality().LeftOut
	if len(tallies) == 0 {
		return errors.New("the input has no rows")
	}
	var counts []string
	example := ""
	for _, tally := range tallies {
		counts = append(counts, fmt.Sprintf("%d %s", tally.Rows, tally.Status))
		i := slices.IndexFunc(result.Quotes, func(q Quote) bool { return q.Status == tally.Status && q.Reason != "" })
		if example == "" && i >= 0 {
			q := result.Quotes[i]
			example = fmt.Sprintf("; %s row %d: %s", cmp.Or(q.File, "input"), q.Row, q.Reason)
		}
	}
	if example == "" && j.options.Market != nil && j.options.Market.Close == 0 &&
		slices.ContainsFunc(j.rows, func(r row) bool { return r.Status == Expired && r.Expiry == j.options.Date }) {
		example = "; to count the hours to an expiry on the same day, give --market, a t column, or times of day in both date and expiry"
	}
	return fmt.Errorf("no row can be used (%s)%s", strings.Join(counts, ", "), example)
}
