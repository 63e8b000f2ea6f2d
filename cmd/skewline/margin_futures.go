package main

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/clearing"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/table"
)

type marginFuturesFlags struct {
	options clearing.FuturesOptions
	stdev   float64
	futures []string
	run     string
	closes  closesFlags
}

func newMarginFuturesCommand(a *app) *cobra.Command {
	var f marginFuturesFlags
	command := &cobra.Command{
		Use:   "futures [CLOSES]",
		Short: "Set a future's initial margin from its closes",
		Long: `Set a future's initial margin as the JSE does: price × size × (exp(3.5 σ) − 1), where σ is the deviation
about zero of the last 2000 daily log returns. The breaches are among those same returns; margin backtest
counts them out of sample.`,
		Example: `  skewline margin futures closes.csv --column USDZAR --date 2011-02-28 --contract-size 1000
  skewline margin futures --stdev 1.243358% --spot 6.92 --contract-size 1000 --future 2011-03-14=6.9671,2011-06-13=7.0617`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := flagsAboveZero(command, "multiple window contract-size spot stdev round spread-rate"); err != nil {
				return err
			}
			m, err := f.compute(a, args)
			if err != nil {
				return err
			}
			a.note(m.Notes...)
			v := view{JSON: m, Head: m}
			if m.Returns == 0 { // no returns were seen, so no breaches were counted
				v.Head = table.Of(m).Select("stdev", "multiple", "move", "spot", "contract_size", "margin")
			}
			if len(m.Expiries) > 0 {
				v.Rows = m.Expiries
			}
			return a.print(v)
		},
	}
	flags, o := command.Flags(), &f.options
	dateFlag(command, &o.Date, "date", "the last close to use (default: the run's date, or the file's last)")
	marginRuleFlags(command, &o.Multiple, &o.Window)
	flags.Float64Var(&o.ContractSize, "contract-size", 1, "units of the underlying in one contract")
	flags.Float64Var(&o.Spot, "spot", 0, "the price to margin (default: the close)")
	rateFlag(command, &f.stdev, "stdev", "a known daily deviation, instead of CLOSES")
	flags.StringSliceVar(&f.futures, "future", nil, "an `expiry=price` to margin; repeat it, or separate with commas")
	flags.StringVar(&f.run, "run", "", "a `run` whose forwards are margined")
	flags.Float64Var(&o.Rounding, "round", 5, "the step to which each expiry's margin is rounded")
	rateFlag(command, &o.SpreadRate, "spread-rate", "gives each expiry a spread margin of this share of its margin, such as 3-month JIBAR")
	f.closes.flags(command)
	return command
}

func (f *marginFuturesFlags) compute(a *app, paths []string) (m clearing.FuturesMargin, err error) {
	switch {
	case (len(paths) == 0) == (f.stdev == 0):
		return m, usagef("give either a file of closes or --stdev")
	case f.stdev > 0 && f.options.Spot == 0:
		return m, usagef("--stdev needs --spot")
	}
	if f.options.Futures, err = f.prices(a); err != nil {
		return m, err
	}
	if f.stdev > 0 {
		m, err = clearing.FuturesFromDeviation(f.stdev, f.options)
		m.Notes = append(m.Notes, "with no closes, no breaches were counted")
		return m, err
	}
	closes, err := f.closes.read(a, paths[0])
	if err != nil {
		return m, err
	}
	a.noteSynthetic(closes.Synthetic)
	return clearing.Futures(closes, f.options)
}

// prices returns the futures of --run and --future; the second prevails. A run
// also gives the date, so that no later close sets its margins.
func (f *marginFuturesFlags) prices(a *app) (map[datasets.Date]float64, error) {
	prices := map[datasets.Date]float64{}
	if f.run != "" {
		s, err := a.openSurface(f.run)
		if err != nil {
			return nil, err
		}
		f.options.Date = cmp.Or(f.options.Date, s.Spec().Date)
		for _, e := range s.Spec().Expiries {
			if e.Date.IsZero() {
				return nil, usagef("the run's expiries have no dates; use --future")
			}
			prices[e.Date] = e.Forward
		}
	}
	for _, future := range f.futures {
		dateText, priceText, _ := strings.Cut(future, "=")
		expiry, dateErr := datasets.ParseDate(dateText)
		price, priceErr := strconv.ParseFloat(priceText, 64)
		if cmp.Or(dateErr, priceErr) != nil {
			return nil, usagef("--future %q: write it like 2011-03-14=6.9671", future)
		}
		prices[expiry] = price
	}
	return prices, nil
}
