package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

func init() { register(newHistoricalVolCommand) }

func newATMRebookCommand(a *app) *cobra.Command {
	var trade datasets.Quote
	var booked datasets.Date
	command := &cobra.Command{
		Use:   "rebook",
		Short: "Find the futures reference that keeps a late-booked trade's vol",
		Long: `A trade booked on a later day at its original premium and futures reference gives a higher vol,
since less time is left. This finds the reference at which the premium gives the traded vol.`,
		Example: "  skewline atm rebook --type call --strike 105 --expiry 2019-12-19 --forward 100 --premium 3.80 --traded 2019-08-16 --date 2019-08-19",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			rebooking, err := atm.Rebook(trade, booked)
			if err != nil {
				return err
			}
			return a.printRecord(rebooking)
		},
	}
	flags := command.Flags()
	wordFlag(command, &trade.Type, "type", "call or put")
	flags.Float64Var(&trade.Strike, "strike", 0, "the strike")
	dateFlag(command, &trade.Expiry, "expiry", "the expiry")
	flags.Float64Var(&trade.Forward, "forward", 0, "the futures reference when it traded")
	flags.Float64Var(&trade.Price, "premium", 0, "the traded premium, for one unit of the underlying")
	volFlag(command, &trade.Vol, "vol", "the traded vol, in place of --premium")
	dateFlag(command, &trade.Date, "traded", "the day it traded")
	dateFlag(command, &booked, "date", "the day it is booked")
	require(command, "type", "strike", "expiry", "forward", "traded", "date")
	command.MarkFlagsOneRequired("premium", "vol")
	command.MarkFlagsMutuallyExclusive("premium", "vol")
	return command
}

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

func newHistoricalVolCommand(a *app) *cobra.Command {
	var options atm.HistoryOptions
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
