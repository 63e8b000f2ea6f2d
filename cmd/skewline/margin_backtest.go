package main

import (
	"cmp"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/backtest"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/reports"
)

// The flags that belong to only one kind of backtest.
const (
	futuresBacktestFlags   = "reset holding decay floor sweep"
	portfolioBacktestFlags = "positions underlying closes move vsr rpve lambda spread-margin contract-size sticky point-value " + stripFlagNames
)

type marginBacktestFlags struct {
	futures                           backtest.Options
	portfolios                        backtest.PortfolioOptions
	positions, closesPath, underlying string
	sweep, daily                      bool
	closes                            closesFlags
	folder                            resultFolder
}

func newMarginBacktestCommand(a *app) *cobra.Command {
	f := marginBacktestFlags{
		futures:    backtest.Options{Confidence: 0.9995, Reset: backtest.Daily, Floor: 0.75},
		portfolios: backtest.PortfolioOptions{VSR: 0.025, Lambda: 0.025},
	}
	command := &cobra.Command{
		Use:   "backtest CLOSES|DATASET",
		Short: "Walk margins forward through history, and count their breaches",
		Long: `Walk margins forward with no look-ahead, and test their breaches against the rate promised.

On a file of CLOSES it compares the exchange's futures margin with historical simulation, EWMA and filtered
historical simulation. On a DATASET of skewline history it scans options and variance futures on each day's
surface, revalues them on the next day's, and reports the VSR and λ that the history supports.`,
		Example: `  skewline margin backtest closes.csv --column USDZAR --reset monthly --out backtest
  skewline margin backtest dataset --positions positions.csv --move 4% --vsr 2.5% --out backtest`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			err := cmp.Or(asUsage(f.portfolios.Sticky.Validate()), flagsFromZero(command, "rpve"), flagsAboveZero(command,
				"multiple window confidence holding decay floor move vsr lambda spread-margin contract-size point-value "+stripFlagNames))
			if err != nil {
				return err
			}
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() {
				return f.runPortfolios(command, a, args[0])
			}
			return f.runFutures(command, a, args[0])
		},
	}
	flags, o, p := command.Flags(), &f.futures, &f.portfolios
	marginRuleFlags(command, &o.Multiple, &o.Window)
	rateFlag(command, &o.Confidence, "confidence", "the share of days that the margin promises to cover")
	wordFlag(command, &o.Reset, "reset", "closes: set the margin daily or monthly")
	flags.IntVar(&o.Holding, "holding", 1, "closes: days that the margin must cover")
	flags.Float64Var(&o.Decay, "decay", 0.94, "closes: EWMA's daily decay")
	volFlag(command, &o.Floor, "floor", "closes: the filtered method's least deviation, as a share of the window's")
	flags.BoolVar(&f.sweep, "sweep", false, "closes: list every setting tried, which JSON always holds")
	flags.BoolVar(&f.daily, "daily", false, "print only the daily rows, those of days.parquet")
	flags.StringVar(&f.positions, "positions", "", "dataset: `file` of positions to hold (default: six standard books, struck daily)")
	flags.StringVar(&f.underlying, "underlying", "", "dataset: the underlying, where there are several")
	flags.StringVar(&f.closesPath, "closes", "", "dataset: `file` of closes that set each day's futures margin (default: the one-month ATM vol)")
	rateFlag(command, &p.Move, "move", "dataset: a fixed futures margin as a share of the price, instead")
	rateFlag(command, &p.VSR, "vsr", "dataset: volatility scanning range")
	rateFlag(command, &p.RPVE, "rpve", "dataset: the rise in vol that comes with a full price move")
	rateFlag(command, &p.Lambda, "lambda", "dataset: one-day move in vol that a variance future's margin covers")
	flags.Float64Var(&p.SpreadMargin, "spread-margin", 0, "dataset: the charge on each contract that is offset against another expiry")
	flags.Float64Var(&p.ContractSize, "contract-size", 1, "dataset: units of the underlying in one contract")
	wordFlag(command, &p.Sticky, "sticky", "dataset: what keeps its vol in the scenarios: strike or delta (default: strike)")
	pointValueFlag(command, &p.Future)
	stripFlags(command, &p.Strip)
	f.closes.flags(command)
	f.folder.flags(command)
	command.MarkFlagsMutuallyExclusive("move", "closes")
	command.MarkFlagsMutuallyExclusive("sweep", "daily")
	return command
}

func (f marginBacktestFlags) runFutures(command *cobra.Command, a *app, path string) error {
	a.noteUnused(command, "to a file of closes", portfolioBacktestFlags)
	if reset := f.futures.Reset; reset != backtest.Daily && reset != backtest.Monthly {
		return usagef("there is no reset %q; choose daily or monthly", reset)
	}
	closes, err := f.closes.read(a, path)
	if err != nil {
		return err
	}
	r, err := backtest.Futures(command.Context(), closes, f.futures)
	if err != nil {
		return err
	}
	v := view{
		JSON: r, Head: r, Rows: r.Scores,
		Columns: []string{"method", "breaches", "long", "short", "per_year", "kupiec_p", "christoffersen_p", "light", "worst_shortfall", "mean_margin", "peak_to_trough"},
		More:    []part{{"The multiple that kept the promise over the first half, judged on the second", r.Multiples}},
	}
	if f.sweep {
		v.More = append(v.More, part{"Every setting tried", table.Of(r.Sweep).Select("method", "window", "multiple", "decay", "floor", "breaches", "light", "mean_margin")})
		if a.format == formatCSV {
			v.Rows = r.Sweep
		}
	}
	if f.daily {
		v = view{JSON: r.Daily, Rows: r.Daily}
	}
	return a.deliver(command.Context(), f.folder, results{
		Tables: map[string]parquetTable{
			"days.parquet": parquetOf(r.Daily), "methods.parquet": parquetOf(r.Scores),
			"sweep.parquet": parquetOf(r.Sweep), "multiples.parquet": parquetOf(r.Multiples),
		},
		Report:   func(w io.Writer) error { return reports.MarginBacktest(w, r) },
		Settings: r.Options, Sources: r.Sources, Notes: r.Notes, Synthetic: r.Synthetic,
	}, v)
}

func (f marginBacktestFlags) runPortfolios(command *cobra.Command, a *app, dir string) error {
	a.noteUnused(command, "to a dataset", futuresBacktestFlags)
	series, err := openSeries(dir, f.underlying)
	if err != nil {
		return err
	}
	o := f.portfolios
	o.Multiple, o.Window, o.Confidence = f.futures.Multiple, f.futures.Window, f.futures.Confidence
	if f.positions != "" {
		if o.Positions, err = readFile(a, f.closes.in, datasets.ReadPositions, f.positions); err != nil {
			return err
		}
		a.note(o.Positions.Notes...)
	}
	if f.closesPath != "" {
		if o.Closes, err = f.closes.read(a, f.closesPath); err != nil {
			return err
		}
	}
	r, err := backtest.Portfolios(command.Context(), series, o)
	if err != nil {
		return err
	}
	v := view{
		JSON: r, Head: r, Rows: r.Accounts, More: []part{{"The VSR and λ that the history supports", r.Ranges}},
		Columns: []string{"account", "days", "breaches", "light", "mean_margin", "worst_use", "worst_date", "needed"},
	}
	if f.daily {
		v = view{JSON: r.Daily, Rows: r.Daily}
	}
	return a.deliver(command.Context(), f.folder, results{
		Tables:   map[string]parquetTable{"days.parquet": parquetOf(r.Daily), "accounts.parquet": parquetOf(r.Accounts), "ranges.parquet": parquetOf(r.Ranges)},
		Report:   func(w io.Writer) error { return reports.PortfolioBacktest(w, r) },
		Settings: r.Options, Sources: r.Sources, Notes: r.Notes, Synthetic: r.Synthetic,
	}, v)
}
