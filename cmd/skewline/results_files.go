package main

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/internal/output"
	"github.com/skewline/skewline/internal/table"
)

// flagsFor defines --out and --no-report for a folder that holds more than Parquet.
func (f *resultFolder) flagsFor(command *cobra.Command, contents string) {
	f.flags(command)
	command.Flags().Lookup("out").Usage = "`folder` for " + contents + ", and report.html"
}

// replaceable fails early if the folder could not be written.
func (f *resultFolder) replaceable() error {
	if f.dir == "" {
		return nil
	}
	return output.Replaceable(f.dir)
}

// withReportNote returns the notes, and where the report is if there is one.
func (f *resultFolder) withReportNote(notes []string) []string {
	if notes = slices.Clone(notes); f.dir == "" || f.noReport {
		return notes
	}
	return append(notes, "the report is "+filepath.Join(f.dir, "report.html"))
}

// withoutFooter lets a file that has no place for the provenance stand among the tables.
func withoutFooter(write func(io.Writer) error) parquetTable {
	return func(w io.Writer, _ map[string]string) error { return write(w) }
}

func addParquetAndCSV[Row any](tables map[string]parquetTable, name string, rows []Row) {
	tables[name+".parquet"], tables[name+".csv"] = parquetOf(rows), withoutFooter(table.Of(rows).WriteCSV)
}
