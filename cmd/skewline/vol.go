package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/surface"
)

func newVolCommand(a *app) *cobra.Command {
	var file string
	var point datasets.Point
	var details bool
	command := &cobra.Command{
		Use:   "vol RUN",
		Short: "Read vols, the density and local vol off a run's surface",
		Long: `Read a run's surface at one point, or at each row of a file with columns t or expiry,
and moneyness or strike. The file's rows come back in order with vol added.`,
		Example: `  skewline vol run --t 0.25 --moneyness 95%
  skewline vol run --points points.csv --details --format csv`,
		Args: cobra.ExactArgs(1),
	}
	input, flags := addInputFlags(command), command.Flags()
	flags.StringVar(&file, "points", "", "`file` of points")
	flags.BoolVar(&details, "details", false, "add each point's std_err, density, local_vol and extrapolated")
	flags.Float64Var(&point.T, "t", 0, "years to expiry")
	dateFlag(command, &point.Expiry, "expiry", "expiry, in place of --t")
	volFlag(command, &point.Moneyness, "moneyness", "strike over forward")
	flags.Float64Var(&point.Strike, "strike", 0, "strike, in place of --moneyness")
	for _, choices := range [][]string{{"points", "t", "expiry"}, {"points", "moneyness", "strike"}} {
		command.MarkFlagsOneRequired(choices...)
		command.MarkFlagsMutuallyExclusive(choices...)
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := a.openSurface(args[0])
		if err != nil {
			return err
		}
		if file == "" {
			answer, err := readPoint(s, point, true)
			if err != nil {
				return err
			}
			return a.printRecord(answer)
		}
		points, err := readFile(a, input, datasets.ReadPoints, file)
		if err != nil {
			return err
		}
		a.noteOrigin(points.Origin)
		answers := make([]surface.Point, len(points.Rows))
		err = parallel.For(command.Context(), len(answers), func(i int) (err error) {
			if answers[i], err = readPoint(s, points.Rows[i], details); err != nil {
				return fmt.Errorf("%s row %d: %w", file, points.Rows[i].Row, err)
			}
			return nil
		})
		if err != nil {
			return err
		}
		return a.printPoints(points, answers, details)
	}
	return command
}

func readPoint(s *surface.Surface, p datasets.Point, details bool) (answer surface.Point, err error) {
	if p.T == 0 && !p.Expiry.IsZero() {
		if p.T, err = s.Time(p.Expiry); err != nil {
			return answer, err
		}
	}
	moneyness := cmp.Or(p.Moneyness, p.Strike/s.Forward(p.T))
	if details {
		answer, err = s.At(p.T, moneyness)
		answer.Expiry = cmp.Or(p.Expiry, answer.Expiry)
		return answer, err
	}
	answer.Extrapolated = s.Extrapolated(p.T, moneyness)
	answer.Vol, err = s.Vol(p.T, moneyness)
	return answer, err
}

// printPoints prints the user's own columns, then the answers.
func (a *app) printPoints(points datasets.Points, answers []surface.Point, details bool) error {
	added := []string{"vol"}
	if details {
		added = append(added, "std_err", "density", "local_vol", "extrapolated")
	}
	if outside := slices.DeleteFunc(slices.Clone(answers), func(p surface.Point) bool { return !p.Extrapolated }); len(outside) > 0 {
		a.notef("%d of the %d points lie beyond the fitted strikes or expiries; --details marks them", len(outside), len(answers))
	}
	text := func(row, column int) string {
		if cells := points.Rows[row].Cells; column < len(cells) {
			return cells[column]
		}
		return ""
	}
	var own []table.Column
	for column, name := range points.Header {
		if slices.Contains(added, strings.ToLower(name)) {
			name = "input_" + name
		}
		kind := table.Text
		if a.format == formatJSON && allNumbers(len(answers), func(row int) string { return text(row, column) }) {
			kind = table.Number
		}
		own = append(own, table.Column{Name: name, Kind: kind})
	}
	ours := table.Of(answers).Select(added...)
	return a.printRows(table.Table{Columns: slices.Concat(own, ours.Columns), Len: ours.Len, Cell: func(row, column int) any {
		switch {
		case column >= len(own):
			return ours.Cell(row, column-len(own))
		case own[column].Kind == table.Number:
			number, _ := strconv.ParseFloat(text(row, column), 64)
			return number
		}
		return text(row, column)
	}})
}

// allNumbers reports whether every cell is a number as JSON writes one, which 007 is not.
func allNumbers(rows int, cell func(row int) string) bool {
	for row := range rows {
		if _, err := strconv.ParseFloat(cell(row), 64); err != nil || !json.Valid([]byte(cell(row))) {
			return false
		}
	}
	return true
}
