package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

func newHistoricalVolCommand(a *app) *cobra.Command {
	var options atm.HistoricalOptions
	var rolling bool
	command := &cobra.Command{
		Use:   "histvol CLOSES",
		Short: "Measure historical vol from closing prices",
		Example: `  skewline histvol closes.csv --window 90
  skewline histvol closes.csv --period weekly --window 52 --rolling --format csv`,
		Args: cobra.ExactArgs(1),
	}
	in, flags := addInputFlags(command), command.Flags()
	flags.String("column", "", "`name` of the series, in a file of several")
	dateFlag(command, &options.Date, "date", "leave out later closes")
	wordFlag(command, &options.Period, "period", "daily, weekly or monthly returns (default: as the closes are spaced)")
	flags.IntVar(&options.Window, "window", 0, "how many `returns` (default: all)")
	flags.Float64Var(&options.PeriodsPerYear, "periods-per-year", 0, "to annualise by (default: 252, 52 or 12)")
	flags.BoolVar(&options.Uncentred, "uncentred", false, "take the mean return as zero, and divide by n")
	flags.BoolVar(&rolling, "rolling", false, "give the vol of every window, not only the last")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if rolling && options.Window == 0 {
			return usagef("--rolling needs a --window")
		}
		closes, err := readFile(a, in, datasets.ReadCloses, args[0])
		if err != nil {
			return err
		}
		a.noteOrigin(closes.Origin)
		vols, err := atm.HistoricalVols(closes.Rows, options)
		if err != nil {
			return err
		}
		if rolling {
			return a.printRows(vols)
		}
		return a.printRecord(vols[len(vols)-1])
	}
	return command
}
