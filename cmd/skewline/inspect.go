package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets"
)

// shownSkips is how many rows set aside the table format lists.
const shownSkips = 20

const inspectKinds = "quotes, skew, closes, points, curve, marks, fx, positions, instruments, ticks, events, settlements or margins"

// fileSummary is what inspect says of a file as a whole.
type fileSummary struct {
	File        string            `json:"file"`
	Kind        datasets.FileKind `json:"kind"`
	Layout      string            `json:"layout"`
	Market      string            `json:"market"`
	Records     int               `json:"records"`
	SetAside    int               `json:"set_aside"`
	FirstDate   datasets.Date     `json:"first_date"`
	LastDate    datasets.Date     `json:"last_date"`
	LastTime    string            `json:"last_time"`
	Underlyings string            `json:"underlyings"`
	Expiries    int               `json:"expiries"`
	FirstExpiry datasets.Date     `json:"first_expiry"`
	LastExpiry  datasets.Date     `json:"last_expiry"`
	SHA256      string            `json:"sha256"`
}

// inspection gathers a file's summary record by record.
type inspection struct {
	fileSummary
	origin      datasets.Origin
	underlyings map[string]bool
	expiries    map[recordKey]bool
	last        recordKey
	lastTime    time.Duration
}

type recordKey struct {
	underlying string
	expiry     datasets.Date
	t          float64
}

func newInspection(kind datasets.FileKind) *inspection {
	return &inspection{fileSummary: fileSummary{Kind: kind}, underlyings: map[string]bool{}, expiries: map[recordKey]bool{}}
}

func newInspectCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what is understood of a file",
		Long: `Inspect reads a file as the other commands would, and shows its layout, the field and unit of each
column, its dates, and the rows that were set aside. FILE may be - for standard input.`,
		Example: `  skewline inspect chain.csv
  skewline inspect trades.xlsx --map vol=Rate --date-order dmy
  skewline inspect chain.csv --records --format csv`,
		Args: cobra.ExactArgs(1),
	}
	in := addInputFlags(command)
	command.Flags().String("column", "", "the prices to take from a file of closes")
	var kind datasets.FileKind
	wordFlag(command, &kind, "as", "read the file as "+inspectKinds+" (default: as its header shows)")
	records := command.Flags().Bool("records", false, "print the records as they were read, instead of the summary")
	command.RunE = func(_ *cobra.Command, args []string) error {
		found := newInspection(kind)
		if kind == "" {
			var err error
			if found.Kind, err = readFile(a, in, datasets.Detect, args[0]); err != nil {
				return err
			}
		}
		if found.Kind == datasets.QuotesFile && !*records && found.scanQuotes(a, in, args[0]) == nil {
			return a.printInspection(found)
		}
		// What stops a scan may be settled by a later part of the file.
		found = newInspection(found.Kind)
		rows, err := found.read(a, in, args[0])
		if err != nil {
			return err
		}
		if *records && rows == nil {
			return usagef("--records cannot print a file of %s", found.Kind)
		} else if *records {
			a.noteOrigin(found.origin)
			return a.printRows(rows())
		}
		return a.printInspection(found)
	}
	return command
}

func (s *inspection) add(date datasets.Date, at time.Duration, underlying string, expiry datasets.Date, t float64) {
	s.Records++
	if date > s.LastDate || date == s.LastDate && at > s.lastTime {
		s.LastDate, s.lastTime = date, at
	}
	s.FirstDate = min(cmp.Or(s.FirstDate, date), cmp.Or(date, s.FirstDate))
	s.FirstExpiry, s.LastExpiry = min(cmp.Or(s.FirstExpiry, expiry), cmp.Or(expiry, s.FirstExpiry)), max(s.LastExpiry, expiry)
	record := recordKey{underlying, expiry, t}
	if record == s.last {
		return
	}
	if s.last = record; underlying != "" {
		s.underlyings[underlying] = true
	}
	if !expiry.IsZero() {
		s.expiries[recordKey{expiry: expiry}] = true
	} else if t != 0 {
		s.expiries[recordKey{t: t}] = true
	}
}

func clockText(at time.Duration) string {
	if at == 0 {
		return ""
	}
	return time.Time{}.Add(at).Format(time.TimeOnly)
}

func (a *app) printInspection(s *inspection) error {
	const shownNames = 12
	source := s.origin.Sources[0]
	s.File, s.Layout, s.SHA256 = source.Name, source.Layout, source.SHA256
	s.SetAside, s.Expiries, s.LastTime = len(s.origin.Skipped), len(s.expiries), clockText(s.lastTime)
	names := slices.Sorted(maps.Keys(s.underlyings))
	if len(names) > shownNames {
		names = append(names[:shownNames], fmt.Sprintf("and %d more", len(names)-shownNames))
	}
	s.Underlyings = strings.Join(names, ", ")
	title := "Rows set aside"
	if s.SetAside > shownSkips {
		title = fmt.Sprintf("The first %d rows set aside; --format json lists all", shownSkips)
	}
	a.note(s.origin.Notes...)
	a.noteSynthetic(s.origin.Synthetic)
	return a.print(view{
		JSON: struct {
			fileSummary
			Columns []datasets.Column  `json:"columns"`
			Skipped []datasets.Skipped `json:"skipped"`
			Notes   []string           `json:"notes"`
		}{s.fileSummary, s.origin.Columns, s.origin.Skipped, s.origin.Notes},
		Head: s.fileSummary, Rows: s.origin.Columns, Columns: []string{"position", "header", "field", "reading"},
		More: []part{{title, s.origin.Skipped[:min(s.SetAside, shownSkips)]}},
	})
}
