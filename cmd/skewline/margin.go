package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/margin"
)

func newMarginCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "margin",
		Short:   "Compute initial margins, and backtest their breaches",
		Example: "  skewline margin backtest closes.csv --out backtest",
	}
	command.AddCommand(newMarginFuturesCommand(a), newMarginScanCommand(a), newMarginLedgerCommand(a), newMarginBacktestCommand(a))
	return command
}

func marginRuleFlags(command *cobra.Command, multiple *float64, window *int) {
	command.Flags().Float64Var(multiple, "multiple", margin.DefaultMultiple, "deviations that the futures margin covers")
	command.Flags().IntVar(window, "window", margin.DefaultWindow, "daily returns behind the deviation")
}

// closesFlags are the flags of a command that reads daily closes.
type closesFlags struct {
	in     *inputFlags
	column string
}

func (f *closesFlags) flags(command *cobra.Command) {
	f.in = addInputFlags(command)
	command.Flags().StringVar(&f.column, "column", "", "the column of closes, in a file of several")
}

// read leaves it to the caller to say that the closes are synthetic.
func (f closesFlags) read(a *app, path string) (datasets.Closes, error) {
	closes, err := readFile(a, f.in, func(path string, options datasets.Options) (datasets.Closes, error) {
		options.Column = f.column
		return datasets.ReadCloses(path, options)
	}, path)
	a.noteOrigin(datasets.Origin{Notes: closes.Notes, Skipped: closes.Skipped})
	return closes, err
}
