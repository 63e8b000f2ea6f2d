package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/calibrate/skew"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/table"
)

func init() {
	register(newSkewCommand)
	const fit = "calibrate @/samples/synthetic-alsi-trades.csv --market jse "
	registerDemo(
		demoStep{Order: 20, Title: "July's skew from a synthetic tape of ALSI trades", Command: fit + "--date 2019-07-31 --no-report --out @/alsi-july"},
		demoStep{
			Order: 21, Title: "August's skew from the tape, leaning on July's", Report: "alsi-august/report.html",
			Command: fit + "--date 2019-08-30 --prior @/alsi-july --out @/alsi-august",
		},
		demoStep{
			Order: 22, Title: "The month's skew tables, with the change from July", Report: "alsi-skew/report.html",
			Command: "skew publish @/alsi-august --previous @/alsi-july --out @/alsi-skew",
		},
	)
}

func newSkewCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "skew",
		Short:   "Publish, move, poll and derive skew tables",
		Example: "  skewline skew publish august --previous july --out tables",
	}
	command.AddCommand(newSkewPublishCommand(a), newSkewMoveCommand(a), newSkewPollCommand(a), newSkewRelateCommand(a), newSkewHistoricalCommand(a))
	return command
}

// holdsSurface tells a calibration from a table, or from a folder of tables.
func holdsSurface(path string) bool {
	_, err := os.Stat(filepath.Join(path, "surface.json"))
	return err == nil || filepath.Base(path) == "surface.json" || history.NamesDay(path)
}

// readSkewTable takes a skew file, or a folder that a skew command wrote.
func readSkewTable(path string, options datasets.Options) (datasets.Skew, error) {
	if holdsSurface(path) {
		return datasets.Skew{}, fmt.Errorf("%s is a run; make its tables with `skewline skew publish %[1]s --out FOLDER`, and give that folder", path)
	}
	if isFolder(path) {
		path = filepath.Join(path, "floating.csv")
	}
	skew, err := datasets.ReadSkew(path, options)
	if err != nil && options.Sheet == "" {
		// A published workbook holds the one skew in several forms.
		options.Sheet = "floating"
		if floating, again := datasets.ReadSkew(path, options); again == nil {
			return floating, nil
		}
	}
	return skew, err
}

// smilesOf keeps one underlying's smiles, or else those that name none.
func smilesOf(all datasets.Skew, underlying string) (datasets.Skew, error) {
	if underlying == "" {
		return all, nil
	}
	for _, name := range []string{underlying, ""} {
		kept := slices.DeleteFunc(slices.Clone(all.Smiles), func(s datasets.SkewSmile) bool { return !strings.EqualFold(s.Underlying, name) })
		for i := range kept {
			kept[i].Underlying = cmp.Or(kept[i].Underlying, underlying)
		}
		if len(kept) > 0 {
			all.Smiles = kept
			return all, nil
		}
	}
	return all, fmt.Errorf("the skew has nothing for %q", underlying)
}

// volsFlag defines a flag that takes a list such as 30%,28.5%.
func volsFlag(command *cobra.Command, target *[]float64, name, usage string) {
	command.Flags().Func(name, usage, func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			var vol float64
			if err := (&percentValue{&vol, bareVolLimit}).Set(item); err != nil {
				return err
			}
			*target = append(*target, vol)
		}
		return nil
	})
}

// perExpiry spreads a flag's list, of one value or one for each, over the expiries.
func perExpiry(flag string, values []float64, count int) ([]float64, error) {
	switch {
	case slices.ContainsFunc(values, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) }):
		return nil, usagef("--%s is %v; each must be positive", flag, values)
	case len(values) == 0:
		return make([]float64, count), nil
	case len(values) == 1:
		return slices.Repeat(values, count), nil
	case len(values) != count:
		return nil, usagef("--%s has %d values and there are %d expiries; give one for each, nearest first, or one for all", flag, len(values), count)
	}
	return values, nil
}

// levelsFlag defines a flag that takes a list, or a range as FIRST:LAST:STEP.
func levelsFlag(command *cobra.Command, target *[]float64, name, usage string, isMoneyness bool) {
	const mostLevels = 2000
	command.Flags().Func(name, usage, func(text string) error {
		var values []float64
		for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' }) {
			value, err := strconv.ParseFloat(item, 64)
			if isMoneyness {
				err = (&percentValue{&value, bareVolLimit}).Set(item)
			}
			if err != nil {
				return fmt.Errorf("%q: %w", item, err)
			}
			values = append(values, value)
		}
		if !strings.Contains(text, ":") {
			*target = append(*target, values...)
			return nil
		}
		if len(values) != 3 || !(values[2] > 0 && values[1] >= values[0] && values[1]-values[0] < mostLevels*values[2]) {
			return fmt.Errorf("give FIRST:LAST:STEP, rising, with fewer than %d steps", mostLevels)
		}
		for n := range int((values[1]-values[0])/values[2]+1e-9) + 1 {
			level, _ := strconv.ParseFloat(fmt.Sprintf("%.12g", values[0]+float64(n)*values[2]), 64) // sheds the rounding
			*target = append(*target, level)
		}
		return nil
	})
}

// printGrid prints json in that format, and otherwise the grid.
func (a *app) printGrid(grid skew.Grid, json any, more ...part) error {
	if a.format == formatCSV {
		return table.OfText(grid.Text(-1), 0).WriteCSV(a.stdout)
	}
	return a.print(view{JSON: json, Rows: gridForPeople(grid), More: more})
}

// gridForPeople leaves out the date, and the underlying unless there are several.
func gridForPeople(grid skew.Grid) table.Table {
	columns := append([]string{grid.Side}, grid.Expiries...)
	if slices.ContainsFunc(grid.Rows, func(row skew.GridRow) bool { return row.Underlying != grid.Rows[0].Underlying }) {
		columns = slices.Insert(columns, 0, "underlying")
	}
	return table.OfText(grid.Text(2), len(grid.Expiries)).Select(columns...)
}
