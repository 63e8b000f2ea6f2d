package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/pricing"
	"github.com/skewline/skewline/internal/table"
)

func newHedgeStaticCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "static",
		Short: "List the European options that replicate a barrier option",
		Long: `List the options for the writer of a barrier option to hold until the barrier is reached. At that moment
they are sold, and for a knock-in the vanilla is bought. The match is exact only without carry or skew;
the gap between value and cost shows what is left.`,
		Example: "  skewline hedge static --instrument down-and-out --type call --strike 100 --barrier 90 --forward 100 --vol 20% --t 1",
		Args:    cobra.NoArgs,
	}
	var flags pricingFlags
	var terms instrumentFlags
	terms.addBarrier(command, "down-and-out, down-and-in, up-and-out or up-and-in")
	terms.addVanilla(command)
	terms.addContracts(command)
	flags.addMarket(command)
	flags.addValuation(command)
	require(command, "instrument", "barrier")
	command.RunE = func(command *cobra.Command, _ []string) error {
		market, err := flags.open(a)
		if err != nil {
			return err
		}
		result, err := pricing.Replicate(command.Context(), terms.instrument(command), market, flags.options)
		if err != nil {
			return flagFault(command, err)
		}
		if result.Note != "" {
			a.note(result.Note)
		}
		return a.print(view{JSON: result, Head: table.Of(result).Select("value", "cost"), Rows: result.Legs,
			Columns: []string{"contracts", "instrument", "type", "strike", "vol", "premium", "value"}})
	}
	return command
}
