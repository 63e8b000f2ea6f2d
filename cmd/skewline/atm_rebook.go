package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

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
