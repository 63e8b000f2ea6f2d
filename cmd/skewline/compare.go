package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate"
)

func newCompareCommand(a *app) *cobra.Command {
	var names []string
	command := &cobra.Command{
		Use:   "compare FILE...",
		Short: "Fit every model to the same quotes and show them side by side",
		Long: `Fit every model and show its error, its share of quotes inside the spread, its arbitrage and its time.
The unseen figures come from a fit to every other strike, scored on the strikes between.`,
		Example: "  skewline compare chain.csv --models convex,svi,sabr",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := addFitFlags(command)
	command.Flags().StringSliceVar(&names, "models", nil, "the models to compare (default: all)")
	command.RunE = func(command *cobra.Command, args []string) error {
		var models []calibrate.Model
		for _, name := range names {
			models = append(models, calibrate.Model(name))
			if err := (calibrate.Options{Model: calibrate.Model(name)}).Validate(); err != nil {
				return usageError{err}
			}
		}
		quotes, options, err := flags.read(a, args)
		if err != nil {
			return err
		}
		lines, err := calibrate.Compare(command.Context(), quotes, options, models...)
		if err != nil {
			return err
		}
		a.noteSynthetic(quotes.Synthetic)
		a.note(quotes.Notes...)
		return a.printRows(lines)
	}
	return command
}
