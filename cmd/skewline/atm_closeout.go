package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

func newATMCloseOutCommand(a *app) *cobra.Command {
	var window atm.CloseOutWindow
	command := &cobra.Command{
		Use:   "closeout PRICES",
		Short: "Average 100 one-minute prices into the close-out price",
		Long: `Take the last traded price at each minute from 12:01 to 13:40, and average them.
PRICES has columns time and price, and underlying and date if it holds several.`,
		Example: "  skewline atm closeout ticks.csv",
		Args:    cobra.ExactArgs(1),
	}
	in := addInputFlags(command)
	command.Flags().TextVar(&window.First, "first", datasets.Clock(0), "`time` of the first price (default: 12:01)")
	command.Flags().IntVar(&window.Minutes, "minutes", 100, "how many prices are averaged")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if window.Minutes < 1 {
			return usagef("--minutes must be positive")
		}
		ticks, err := readFile(a, in, datasets.ReadTicks, args[0])
		if err != nil {
			return err
		}
		a.noteOrigin(ticks.Origin)
		prices, err := atm.CloseOuts(ticks.Rows, window)
		if err != nil {
			return err
		}
		return a.printRows(prices)
	}
	return command
}
