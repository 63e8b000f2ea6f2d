package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/skew"
	"github.com/skewline/skewline/surface"
)

func newSkewMoveCommand(a *app) *cobra.Command {
	var to []float64
	var by float64
	var futures string
	var sticky surface.Sticky
	command := &cobra.Command{
		Use:   "move RUN|TABLE --sticky strike|delta",
		Short: "Move a skew to new futures prices, and write its tables",
		Long: `Move a skew to new futures prices. By sticky strike each strike keeps its vol, and the ATM vol slides
along the skew. By sticky delta each moneyness keeps its vol. The change is from the skew before the move.`,
		Example: `  skewline skew move tables --sticky strike --by=-3%
  skewline skew move august --sticky delta --futures futures.csv --out moved`,
		Args: cobra.ExactArgs(1),
	}
	f, flags := addPublishFlags(command), command.Flags()
	wordFlag(command, &sticky, "sticky", "what keeps its vol: strike or delta")
	flags.Float64SliceVar(&to, "to", nil, "the new futures `prices`, nearest expiry first")
	flags.Lookup("to").DefValue = ""
	rateFlag(command, &by, "by", "move every future by this much")
	flags.StringVar(&futures, "futures", "", "`file` of the new futures prices: underlying, expiry, forward")
	require(command, "sticky")
	command.MarkFlagsOneRequired("to", "by", "futures")
	command.MarkFlagsMutuallyExclusive("to", "by", "futures")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if err := sticky.Validate(); err != nil {
			return usageError{err}
		}
		s, err := f.open(a, args[0])
		if err != nil {
			return err
		}
		spec := s.Spec()
		forwards, err := perExpiry("to", to, len(spec.Expiries))
		if err != nil {
			return err
		}
		prices, err := readIfGiven(a, f.in, readMarks, futures)
		if err != nil {
			return err
		}
		f.sources = append(f.sources, prices.Sources...)
		for i, e := range spec.Expiries {
			if flags.Changed("by") {
				forwards[i] = e.Forward * (1 + by)
			} else if futures != "" {
				if forwards[i] = prices.Latest(spec.Underlying, e.Date).Forward; forwards[i] == 0 {
					return fmt.Errorf("%s has no price for %s %s", futures, spec.Underlying, e.Date)
				}
			}
		}
		f.options.Previous = s
		if s, err = skew.Move(s, forwards, sticky); err != nil {
			return err
		}
		return f.publish(a, s)
	}
	return command
}
