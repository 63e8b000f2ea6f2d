package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/backtest"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/calibrate/varfuture"
	"github.com/skewline/skewline/calibrate/volindex"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/models/variance"
)

func init() {
	register(newVarianceCommand)
	registerDemo(
		demoStep{Order: 50, Title: "A surface through Yield-X's published USDZAR vols",
			Command: "calibrate @/samples/usdzar-2011-02-vols.csv --date 2011-02-07 --market jse --no-report --out @/savi-run"},
		demoStep{Order: 51, Title: "The three-month SAVI on that surface", Command: "index @/savi-run --method savi"},
		demoStep{Order: 52, Title: "A variance future from listing to settlement, on synthetic closes", Report: "variance-future/report.html",
			Command: "variance ledger @/samples/synthetic-index-closes.csv --contract Dec10SAV6 --implied @/samples/synthetic-index-vols.csv " +
				"--vega 100000 --lambda 2.5% --out @/variance-future"},
	)
}

func newVarianceCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "variance",
		Short:   "Price, size and follow variance futures",
		Long:    "Price, size and follow variance futures such as SAVI Squared. Variances are in variance points: a vol of 20% is 400.",
		Example: "  skewline variance strike run --expiry 2011-06-13",
	}
	command.AddCommand(newVarianceStrikeCommand(a), newVarianceSizeCommand(a), newVarianceLedgerCommand(a), newVarianceLambdaCommand(a))
	return command
}

const stripFlagNames = "low high step"

func stripFlags(command *cobra.Command, strip *variance.Strip) {
	volFlag(command, &strip.Low, "low", "the strip's lowest strike, as a share of the forward (default 70%)")
	volFlag(command, &strip.High, "high", "the strip's highest strike (default 130%)")
	command.Flags().Float64Var(&strip.Step, "step", 0, "distance between the strip's strikes (default 10, and less below a forward of 1000)")
}

func pointValueFlag(command *cobra.Command, future *variance.Future) {
	command.Flags().Float64Var(&future.PointValue, "point-value", 1, "money for each variance point")
}

func lambdasFlag(command *cobra.Command, lambdas *varfuture.Lambdas) {
	ratesFlag(command, (*[]float64)(lambdas), "lambda", "one-day move in vol that margin covers, or a list for 1, 2, … months left")
}

// jseCalendar returns the calendar of --market, and the JSE's by default.
func (a *app) jseCalendar() (datasets.Calendar, error) {
	market, err := a.market("jse")
	return market.Calendar, err
}

func newVarianceStrikeCommand(a *app) *cobra.Command {
	var (
		options   volindex.StrikeOptions
		portfolio bool
	)
	command := &cobra.Command{
		Use:   "strike RUN --expiry DATE",
		Short: "Give an expiry's fair variance, by the exchange's strip and by integration",
		Long: `Give the fair variance to an expiry, or with --start between two dates, in variance points.

variance is the strip's figure and integral is that of all strikes. They differ by the truncation and
the discretisation error.`,
		Example: `  skewline variance strike run --expiry 2011-06-13
  skewline variance strike run --start 2011-06-13 --expiry 2011-09-19 --portfolio`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := flagsAboveZero(command, "t start-t "+stripFlagNames); err != nil {
				return err
			}
			s, err := a.openSurface(args[0])
			if err != nil {
				return err
			}
			strike, err := volindex.FairStrike(s, options)
			if err != nil {
				return err
			}
			a.note(strike.Notes...)
			v := view{JSON: strike, Head: strike}
			if portfolio {
				v.Rows = strike.Portfolio
			}
			return a.print(v)
		},
	}
	dateFlag(command, &options.Expiry, "expiry", "the end of the period")
	command.Flags().Float64Var(&options.T, "t", 0, "the end in years, instead of --expiry")
	dateFlag(command, &options.Start, "start", "the start of a forward variance")
	command.Flags().Float64Var(&options.StartT, "start-t", 0, "the start in years, instead of --start")
	command.Flags().BoolVar(&portfolio, "portfolio", false, "list the replicating options, which JSON always holds")
	stripFlags(command, &options.Strip)
	command.MarkFlagsOneRequired("expiry", "t")
	command.MarkFlagsMutuallyExclusive("expiry", "t")
	command.MarkFlagsMutuallyExclusive("start", "start-t")
	return command
}

type varianceSizeFlags struct {
	code, run string
	date      datasets.Date
	age       varfuture.Age
	vega, vol float64
	future    variance.Future
	strip     variance.Strip
	lambdas   varfuture.Lambdas
}

// sizedTrade is a trade with its contract's dates, where those are known.
type sizedTrade struct {
	Code    string        `json:"code"`
	Listing datasets.Date `json:"listing"`
	Expiry  datasets.Date `json:"expiry"`
	varfuture.Trade
}

func newVarianceSizeCommand(a *app) *cobra.Command {
	var f varianceSizeFlags
	command := &cobra.Command{
		Use:   "size --vega AMOUNT",
		Short: "Give the contracts and the initial margin for a vega amount, new or seasoned",
		Example: `  skewline variance size --contract "Dec10 SAV6" --date 2010-09-16 --vol 29% --vega 100000 --lambda 2%
  skewline variance size --months 6 --months-left 3 --vol 29% --vega 100000 --lambda 2%`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			err := cmp.Or(flagsAboveZero(command, "months months-left vol lambda point-value "+stripFlagNames), flagsNotZero(command, "vega"))
			if err != nil {
				return err
			}
			trade, err := f.size(a)
			if err != nil {
				return err
			}
			return a.printRecord(trade)
		},
	}
	flags := command.Flags()
	flags.StringVar(&f.code, "contract", "", "the contract's `code`, such as \"Dec10 SAV3\"")
	dateFlag(command, &f.date, "date", "the day of the trade (default the run's, or the listing day)")
	flags.IntVar(&f.age.Months, "months", 0, "the contract's life, instead of --contract")
	flags.IntVar(&f.age.MonthsLeft, "months-left", 0, "with --months, the part still to come (default all)")
	flags.Float64Var(&f.vega, "vega", 0, "money to gain from a rise of one vol point")
	volFlag(command, &f.vol, "vol", "the square root of the fair variance to expiry")
	flags.StringVar(&f.run, "run", "", "a `run` whose surface gives that variance, instead of --vol")
	lambdasFlag(command, &f.lambdas)
	pointValueFlag(command, &f.future)
	stripFlags(command, &f.strip)
	require(command, "vega")
	command.MarkFlagsOneRequired("contract", "months")
	command.MarkFlagsOneRequired("vol", "run")
	for _, pair := range [][]string{{"contract", "months"}, {"contract", "months-left"}, {"vol", "run"}, {"run", "months"}, {"run", "date"}, {"date", "months"}} {
		command.MarkFlagsMutuallyExclusive(pair...)
	}
	return command
}

func (f varianceSizeFlags) size(a *app) (sized sizedTrade, err error) {
	implied := variance.Points * f.vol * f.vol
	f.age.MonthsLeft = cmp.Or(f.age.MonthsLeft, f.age.Months)
	if f.age.Months == 0 {
		calendar, err := a.jseCalendar()
		if err != nil {
			return sized, err
		}
		contract, err := varfuture.ParseCode(f.code, calendar)
		if err != nil {
			return sized, usagef("%v", err)
		}
		if f.run != "" {
			s, err := a.openSurface(f.run)
			if err != nil {
				return sized, err
			}
			strike, err := volindex.FairStrike(s, volindex.StrikeOptions{Expiry: contract.Expiry, Strip: f.strip})
			if err != nil {
				return sized, err
			}
			a.note(strike.Notes...)
			f.date, implied = s.Spec().Date, strike.Variance
		}
		if f.age, err = contract.Age(cmp.Or(f.date, contract.Listing)); err != nil {
			return sized, err
		}
		sized = sizedTrade{Code: contract.Code, Listing: contract.Listing, Expiry: contract.Expiry}
	}
	sized.Trade, err = varfuture.Size(f.future, f.age, f.vega, implied, f.lambdas)
	return sized, err
}

func newVarianceLambdaCommand(a *app) *cobra.Command {
	var underlying string
	command := &cobra.Command{
		Use:     "lambda DATASET",
		Short:   "Estimate the margin parameter λ from a history of skews",
		Long:    "Estimate λ for one to six months: the largest one-day change in the vols at 90% to 95% of the forward, over a dataset of `skewline history`.",
		Example: "  skewline variance lambda dataset",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			series, err := openSeries(args[0], underlying)
			if err != nil {
				return err
			}
			ranges, notes, err := backtest.Ranges(command.Context(), series, 0)
			if err != nil {
				return err
			}
			a.noteSynthetic(series.Synthetic())
			a.note(notes...)
			return a.printRows(table.Of(ranges).Select("months", "days", "lambda", "lambda_date", "early_lambda", "later_lambda_breaches"))
		},
	}
	command.Flags().StringVar(&underlying, "underlying", "", "the underlying, in a dataset of several")
	return command
}

func openSeries(dir, underlying string) (history.Series, error) {
	dataset, err := history.Open(dir)
	if err != nil {
		return history.Series{}, err
	}
	return dataset.Series(underlying)
}
