package daywork

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/hive"
	"github.com/skewline/skewline/internal/output"
)

// Record is a day's day.json. It is written last and withdrawn first, so a day
// that has one is complete.
type Record struct {
	Fingerprint string `json:"fingerprint"`
	Verdict
	Sizes map[string]int64   `json:"sizes"` // of the day's other files
	Run   *calibrate.Summary `json:"run,omitempty"`
}

// Verdict is what became of a day.
type Verdict struct {
	Status    string `json:"status"`
	Reason    string `json:"reason,omitempty"`
	Synthetic bool   `json:"synthetic,omitempty"`
}

// ReadRecord returns the record of a complete day.
func ReadRecord(store hive.Store, key hive.Key) (Record, error) {
	var record Record
	content, err := store.Read(key.Path(Runs, RecordFile))
	if err == nil {
		err = json.Unmarshal(content, &record)
	}
	return record, err
}

// Current returns a day's record if it has the given fingerprint and all its files.
func Current(store hive.Store, key hive.Key, fingerprint string) (Record, bool) {
	record, err := ReadRecord(store, key)
	if err != nil || record.Fingerprint != fingerprint {
		return Record{}, false
	}
	for name, want := range record.Sizes {
		if size, err := store.Size(name); err != nil || size != want {
			return Record{}, false
		}
	}
	return record, true
}

// Day is all that the inputs hold for one underlying on one day.
type Day struct {
	hive.Key
	Fingerprint string
	Own         int // rows of the day itself; without any it is not a day of the history

	settings Settings
	quotes   datasets.Quotes
}

// Gather joins a day's pieces, given in any order. There must be at least one,
// and their rows become the day's to change.
func Gather(pieces []Piece, settings Settings) (Day, error) {
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Or(cmp.Compare(a.Input, b.Input), a.Sequence-b.Sequence) })
	day := Day{Key: pieces[0].Key, settings: settings}
	var digests []string
	var d digest
	for i, p := range pieces {
		if d.add(p); i+1 == len(pieces) || pieces[i+1].Input != p.Input {
			digests, d = append(digests, d.sum()), digest{}
		}
		day.Own += p.Own
		all := &day.quotes
		if all.Skipped = append(all.Skipped, p.Quotes.Skipped...); i == 0 {
			all.Rows = p.Quotes.Rows
		} else {
			all.Rows = append(all.Rows, p.Quotes.Rows...)
		}
		all.Sources, all.Notes = union(all.Sources, p.Quotes.Sources), union(all.Notes, p.Quotes.Notes)
		all.Market, all.Synthetic = cmp.Or(all.Market, p.Quotes.Market), all.Synthetic || p.Quotes.Synthetic
	}
	if settings.window() == 1 {
		day.dropLaterDownloads()
	}
	var err error
	day.Fingerprint, err = settings.Fingerprint(day.Date, digests)
	return day, err
}

func union[T comparable](all, more []T) []T {
	for _, item := range more {
		if !slices.Contains(all, item) {
			all = append(all, item)
		}
	}
	return all
}

// dropLaterDownloads keeps Friday's rows where Sunday's repeat the same close.
func (d *Day) dropLaterDownloads() {
	first := slices.MinFunc(d.quotes.Rows, func(a, b datasets.Quote) int { return a.Date.DaysSince(b.Date) }).Date
	before := len(d.quotes.Rows)
	d.quotes.Rows = slices.DeleteFunc(d.quotes.Rows, func(q datasets.Quote) bool { return q.Date != first })
	if dropped := before - len(d.quotes.Rows); dropped > 0 {
		d.quotes.Notes = append(d.quotes.Notes, fmt.Sprintf("%d rows stamped after %s repeat that close, and were passed over", dropped, first))
	}
}

// Do fits the day and commits its files, in place of any that it had. The error
// is the store's or the context's: a day that cannot be fitted gets a record.
func (d Day) Do(ctx context.Context, store hive.Store) (Record, error) {
	summary, result := d.fit(ctx)
	if ctx.Err() != nil {
		return Record{}, ctx.Err()
	}
	record, files, err := d.encode(summary, result)
	if err != nil && result != nil {
		record, files, err = d.encode(d.unfitted(Failed, "its fit cannot be saved: "+err.Error()), nil)
	}
	if err != nil {
		return Record{}, fmt.Errorf("%s: %w", d.Key, err)
	}
	withdraw := []string{d.Path(Runs, RecordFile), d.Path(DaysTable, TableFile)}
	if record.Status != Fitted {
		withdraw = append(withdraw, d.Path(Runs, SurfaceFile))
		for _, table := range []string{SlicesTable, ParametersTable, QuotesTable, GridTable, TermTable} {
			withdraw = append(withdraw, d.Path(table, TableFile))
		}
	}
	return record, store.Commit(withdraw, files)
}

func (d Day) unfitted(status, reason string) Summary {
	summary := blankSummary()
	summary.Status, summary.Reason = status, reason
	summary.Rows, summary.Synthetic = len(d.quotes.Rows)+len(d.quotes.Skipped), d.quotes.Synthetic
	var names []string
	for _, source := range d.quotes.Sources {
		names = append(names, source.Name)
	}
	summary.Files = strings.Join(names, ", ")
	return summary
}

func (d Day) fit(ctx context.Context) (Summary, *calibrate.Result) {
	market, err := d.settings.market(d.quotes.Market)
	if err != nil {
		return d.unfitted(Failed, err.Error()), nil
	}
	if !market.Calendar.IsTradingDay(d.Date) {
		return d.unfitted(Closed, "the market was closed, so the quotes are stale; if it traded, check --market"), nil
	}
	options := d.settings.Fit
	options.Date, options.Underlying, options.Market = d.Date, d.Underlying, &market
	if options.ZeroCurve = d.settings.ZeroCurve; options.Rows == calibrate.AsTrades {
		options.Tape.WindowDays = d.settings.window()
	}
	result, err := calibrate.Surface(ctx, d.quotes, options)
	if err != nil {
		return d.unfitted(Failed, err.Error()), nil
	}
	summary := d.unfitted(Fitted, "")
	summary.describe(result)
	if result.Settings.Rows == calibrate.AsTrades && options.Rows == "" {
		summary.Reason = "the rows look like trades, and each day is fitted to its own alone; give --rows trades to use a window of days"
	}
	summary.PreviousSession = market.Calendar.Previous(d.Date)
	return summary, result
}

// encode returns the day's files in the order in which they must appear.
func (d Day) encode(summary Summary, result *calibrate.Result) (Record, []hive.File, error) {
	record := Record{Fingerprint: d.Fingerprint, Verdict: Verdict{summary.Status, summary.Reason, summary.Synthetic}, Sizes: map[string]int64{}}
	e := encoder{key: d.Key}
	if result == nil {
		e.metadata, e.err = output.Provenance(d.settings.Fit, d.quotes.Sources, d.quotes.Synthetic)
	} else {
		e.metadata, e.err = output.Provenance(result.Settings, result.Sources, result.Synthetic)
		record.Run = &result.Summary
		addTable(&e, QuotesTable, quoteRows(result.Quotes))
		addTable(&e, SlicesTable, result.Slices)
		addTable(&e, ParametersTable, result.Parameters)
		addTable(&e, GridTable, gridRows(result.Surface))
		addTable(&e, TermTable, termRows(result.Surface))
		e.addJSON(SurfaceFile, result.Surface)
	}
	addTable(&e, DaysTable, []Summary{summary})
	for _, file := range e.files {
		record.Sizes[file.Name] = int64(len(file.Content))
	}
	e.addJSON(RecordFile, record)
	return record, e.files, e.err
}

// encoder collects a day's files, and any errors in making them.
type encoder struct {
	key      hive.Key
	metadata map[string]string
	files    []hive.File
	err      error
}

func addTable[Row any](e *encoder, table string, rows []Row) {
	var content bytes.Buffer
	e.err = errors.Join(e.err, datasets.WriteParquet(&content, rows, e.metadata))
	e.files = append(e.files, hive.File{Name: e.key.Path(table, TableFile), Content: content.Bytes()})
}

func (e *encoder) addJSON(name string, value any) {
	content, err := json.Marshal(value)
	e.err = errors.Join(e.err, err)
	e.files = append(e.files, hive.File{Name: e.key.Path(Runs, name), Content: append(content, '\n')})
}

// ReadQuotes reads a day's quotes table back, with the columns that its path holds.
func ReadQuotes(path, underlying string) ([]calibrate.Quote, error) {
	rows, err := datasets.ReadParquet[quoteRow](path)
	quotes := make([]calibrate.Quote, len(rows))
	for i, row := range rows {
		quotes[i] = row.Quote
		quotes[i].Date, quotes[i].Underlying = row.QuoteDate, underlying
	}
	return quotes, err
}
