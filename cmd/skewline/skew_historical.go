package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/output"
)

func newSkewHistoricalCommand(a *app) *cobra.Command {
	var (
		options  calibrate.ClosesOptions
		out      string
		noReport bool
		rate     float64
		expiries []string
	)
	command := &cobra.Command{
		Use:   "historical CLOSES --out RUN",
		Short: "Make a surface from closes alone, for an underlying with no options",
		Long: `Make a surface from a history of closes, and save it as a run folder. The past returns over
each expiry's horizon are reweighted, as little as possible, to have the forward as their mean.
The vols hold no premium for risk; --atm-vol sets their level and keeps the shape.`,
		Example: `  skewline skew historical closes.csv --rate 7% --dividend-yield 3% --out run
  skewline skew historical rates.csv --column USDZAR --date 2011-02-07 --expiry 2011-06-13 --atm-vol 15% --out run`,
		Args: cobra.ExactArgs(1),
	}
	input, flags := addInputFlags(command), command.Flags()
	flags.StringVar(&out, "out", "", "the run `folder` to write")
	flags.BoolVar(&noReport, "no-report", false, "leave out report.html")
	flags.String("column", "", "the column of closes, where the file has several")
	flags.StringVar(&options.Underlying, "underlying", "", "the `name` to give the surface (default: that of --column)")
	dateFlag(command, &options.Date, "date", "valuation date; later closes are not used (default: that of the last close)")
	flags.StringSliceVar(&expiries, "expiry", nil, "expiry `dates`, with commas between (default: in 1, 2, 3 and 6 months)")
	flags.IntVar(&options.Window, "window", 0, "how many of the latest returns to use (default: 2500)")
	rateFlag(command, &rate, "rate", "continuously compounded interest rate (default: 0)")
	rateFlag(command, &options.DividendYield, "dividend-yield", "dividend yield, or a currency's foreign rate")
	volFlag(command, &options.ATMVol, "atm-vol", "scale each smile to this ATM vol (default: the history's own)")
	wordFlag(command, &options.Model, "model", "the model to fit to the historical vols, as in calibrate (default: auto)")
	require(command, "out")
	command.RunE = func(command *cobra.Command, args []string) error {
		market, err := a.market("")
		if err != nil {
			return err
		}
		options.Market, options.Rate = &market, ifGiven(command, "rate", rate)
		options.Underlying = cmp.Or(options.Underlying, input.flag("column"))
		if err := options.Validate(); err != nil {
			return usageError{err}
		}
		if options.Expiries, err = parseDates("expiry", expiries); err != nil {
			return err
		}
		if err := output.Replaceable(out); err != nil {
			return err
		}
		closes, err := readFile(a, input, datasets.ReadCloses, args[0])
		if err != nil {
			return err
		}
		result, err := calibrate.FromCloses(command.Context(), closes, options)
		if err != nil {
			return err
		}
		return a.saveRun(command, result, out, noReport)
	}
	return command
}
