package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/pricing"
	"github.com/skewline/skewline/models/hedge"
)

func newHedgeAllocateCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "allocate",
		Short: "Count the futures that go with a delta trade",
		Long: `Count the futures that an option traded on volatility brings with it. A negative count is a sale.

The delta is taken to three places; the count is truncated below --round-from options, and rounded from there up.`,
		Example: `  skewline hedge allocate --contracts -27 --type call --strike 1440 --forward 1700 --vol 32% --date 2002-04-09 --expiry 2002-04-24
  skewline hedge allocate --contracts 100 --delta -0.756`,
		Args: cobra.NoArgs,
	}
	var flags pricingFlags
	var terms instrumentFlags
	var roundFrom int
	var trade struct {
		Contracts int     `json:"contracts"`
		Delta     float64 `json:"delta"`
		Futures   int     `json:"futures"`
	}
	command.Flags().IntVar(&trade.Contracts, "contracts", 0, "the position in options, negative if sold")
	volFlag(command, &trade.Delta, "delta", "the option's delta, such as 25% or 0.25, in place of its terms; negative for a put")
	command.Flags().IntVar(&roundFrom, "round-from", 100, "the number of `options` from which the count is rounded")
	terms.addVanilla(command)
	flags.addMarket(command)
	require(command, "contracts")
	command.MarkFlagsOneRequired("delta", "strike")
	command.MarkFlagsMutuallyExclusive("delta", "strike")
	command.MarkFlagsMutuallyExclusive("delta", "type")
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if command.Flags().Changed("delta") {
			a.noteUnused(command, "when --delta is given",
				"expiry t run date forward spot vol rate foreign-rate dividend-yield compounding spot-lag delivery-lag")
		} else {
			market, err := flags.open(a)
			if err != nil {
				return err
			}
			valuation, err := pricing.Price(command.Context(), terms.record, market, flags.options)
			if err != nil {
				return flagFault(command, err)
			}
			if trade.Delta = valuation.ForwardDelta; valuation.T == 0 {
				trade.Delta = valuation.Delta
			}
		}
		if trade.Futures, err = hedge.Allocate(trade.Contracts, trade.Delta, roundFrom); err != nil {
			return usageError{err}
		}
		return a.printRecord(trade)
	}
	return command
}
