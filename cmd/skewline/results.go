package main

import (
	"context"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/output"
)

// resultFolder is the optional --out of the margin and variance commands.
type resultFolder struct {
	dir      string
	noReport bool
}

func (f *resultFolder) flags(command *cobra.Command) {
	command.Flags().StringVar(&f.dir, "out", "", "`folder` for the Parquet tables and report.html")
	command.Flags().BoolVar(&f.noReport, "no-report", false, "leave report.html out of the folder")
}

// results are what such a command saves and says beside its printed figures.
type results struct {
	Tables    map[string]parquetTable // by file name
	Report    func(io.Writer) error
	Settings  any
	Sources   []datasets.Source
	Notes     []string
	Synthetic bool
}

type parquetTable func(w io.Writer, metadata map[string]string) error

func parquetOf[Row any](rows []Row) parquetTable {
	return func(w io.Writer, metadata map[string]string) error { return datasets.WriteParquet(w, rows, metadata) }
}

// deliver writes the folder if one was asked for, then the notes and the view.
func (a *app) deliver(ctx context.Context, f resultFolder, r results, v view) error {
	if f.dir != "" {
		metadata, err := output.Provenance(r.Settings, r.Sources, r.Synthetic)
		if err != nil {
			return err
		}
		files := map[string]func(io.Writer) error{}
		for name, write := range r.Tables {
			files[name] = func(w io.Writer) error { return write(w, metadata) }
		}
		if !f.noReport {
			files["report.html"] = r.Report
		}
		if err := output.Files(ctx, f.dir, files); err != nil {
			return err
		}
	}
	a.noteSynthetic(r.Synthetic)
	a.note(r.Notes...)
	return a.print(v)
}

// checkFlags refuses a given flag whose number, or any number of whose list,
// fails a test. The library reads zero as "the default", which a user who typed
// it would not mean.
func checkFlags(command *cobra.Command, want string, good func(float64) bool, names string) error {
	for name := range strings.FieldsSeq(names) {
		flag := command.Flags().Lookup(name)
		if flag == nil || !flag.Changed {
			continue
		}
		for text := range strings.SplitSeq(strings.Trim(flag.Value.String(), "[]"), ",") {
			value, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
			if err != nil || math.IsInf(value, 0) || math.IsNaN(value) || !good(value) {
				return usagef("--%s is %s; it must be %s", name, text, want)
			}
		}
	}
	return nil
}

func flagsAboveZero(command *cobra.Command, names string) error {
	return checkFlags(command, "a positive number", func(x float64) bool { return x > 0 }, names)
}

func flagsFromZero(command *cobra.Command, names string) error {
	return checkFlags(command, "zero or more", func(x float64) bool { return x >= 0 }, names)
}

func flagsNotZero(command *cobra.Command, names string) error {
	return checkFlags(command, "a number other than zero", func(x float64) bool { return x != 0 }, names)
}

// noteUnused says which given flags have no effect in the case described. That
// is no error, since one --config file may preset flags for several cases.
func (a *app) noteUnused(command *cobra.Command, when, names string) {
	for name := range strings.FieldsSeq(names) {
		if command.Flags().Changed(name) {
			a.notef("--%s is ignored: it does not apply %s", name, when)
		}
	}
}

// ratesFlag is rateFlag for a list separated by commas.
func ratesFlag(command *cobra.Command, target *[]float64, name, usage string) {
	command.Flags().Var((*percentList)(target), name, usage)
}

type percentList []float64

func (l *percentList) Type() string { return "percents" }

func (l *percentList) String() string {
	texts := make([]string, len(*l))
	for i := range *l {
		texts[i] = (&percentValue{target: &(*l)[i]}).String()
	}
	return strings.Join(texts, ",")
}

func (l *percentList) Set(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		var value float64
		if err := (&percentValue{&value, bareRateLimit}).Set(text); err != nil {
			return err
		}
		*l = append(*l, value)
	}
	return nil
}

// givenFlags returns the flags that were set, to be saved as a result's settings.
func givenFlags(command *cobra.Command) map[string]string {
	given := map[string]string{}
	command.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"out", "format", "no-report"}, flag.Name) {
			given[flag.Name] = flag.Value.String()
		}
	})
	return given
}
