package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/pricing"
	"github.com/skewline/skewline/datasets"
)

// pricingFlags are the flags that say how instruments are valued, and on what.
type pricingFlags struct {
	market  pricing.Market
	run     string
	options pricing.Options
}

func (f *pricingFlags) addMarket(command *cobra.Command) {
	flags, m := command.Flags(), &f.market
	flags.SortFlags = false
	flags.StringVar(&f.run, "run", "", "value on the surface in this run `folder`, in place of a flat vol")
	dateFlag(command, &m.Date, "date", "valuation date")
	flags.Float64Var(&m.Forward, "forward", 0, "forward or futures price")
	flags.Float64Var(&m.Spot, "spot", 0, "spot price")
	volFlag(command, &m.Vol, "vol", "flat vol")
	rateFlag(command, &m.Rate, "rate", "interest rate of the strike's currency")
	rateFlag(command, &m.ForeignRate, "foreign-rate", "foreign interest rate or dividend yield")
	wordFlag(command, &m.Compounding, "compounding", "of the rates: continuous (default), simple or annual")
	flags.IntVar(&m.SpotLag, "spot-lag", 0, "trading `days` until the premium is paid")
	flags.IntVar(&m.DeliveryLag, "delivery-lag", 0, "trading `days` from expiry to delivery")
	flags.Float64Var(&f.options.ContractSize, "contract-size", 1, "units of the underlying in a contract")
}

func (f *pricingFlags) addMethod(command *cobra.Command) {
	flags, o := command.Flags(), &f.options
	wordFlag(command, &o.Method, "method", "auto (default), formula, monte-carlo, tree or implied-tree")
	flags.IntVar(&o.Paths, "paths", 0, "paths to simulate (default 100000)")
	flags.IntVar(&o.Steps, "steps", 0, "time steps of a simulation or tree (default: as the method needs)")
	flags.Uint64Var(&o.Seed, "seed", 0, "seed of the simulation")
	wordFlag(command, &o.Sticky, "sticky", "what keeps its vol when the underlying moves: strike (default) or delta")
	rateFlag(command, &o.Move, "move", "move of the underlying for impact delta and gamma (default 1%)")
}

// open returns the market that the flags describe.
func (f *pricingFlags) open(a *app) (m pricing.Market, err error) {
	m = f.market
	if f.options.ContractSize == 0 {
		return m, usagef("--contract-size must be above zero")
	}
	if m.Conventions, err = a.market(""); err != nil {
		return m, err
	}
	if f.run != "" {
		run, err := a.openRun(f.run)
		if err != nil {
			return m, err
		}
		if m.Surface = run.Surface; a.marketName == "" && a.config.market == nil && run.Settings.Market != nil {
			m.Conventions = *run.Settings.Market
		}
	}
	if err := cmp.Or(m.Validate(), f.options.Validate()); err != nil {
		return m, usageError{err}
	}
	a.note(m.Notes()...)
	return m, nil
}

// instrumentFlags describe one instrument, as a row of a file does.
type instrumentFlags struct {
	record datasets.Instrument
	// Those for which zero differs from absent.
	quantity, accrued, correlation, payoutRate float64
}

func (f *instrumentFlags) addVanilla(command *cobra.Command) {
	flags, in := command.Flags(), &f.record
	flags.SortFlags = false
	wordFlag(command, &in.Type, "type", "call or put")
	flags.Float64Var(&in.Strike, "strike", 0, "strike price")
	dateFlag(command, &in.Expiry, "expiry", "expiry date")
	flags.Float64Var(&in.T, "t", 0, "`years` to expiry, in place of --expiry")
}

func (f *instrumentFlags) addQuantity(command *cobra.Command) {
	command.Flags().Float64Var(&f.quantity, "quantity", 1, "contracts, negative if sold")
}

func (f *instrumentFlags) addBarrier(command *cobra.Command) {
	wordFlag(command, &f.record.Kind, "instrument", "kind of instrument (default vanilla)")
	command.Flags().Float64Var(&f.record.Barrier, "barrier", 0, "level of a knock-in or knock-out")
}

func (f *instrumentFlags) addExotic(command *cobra.Command) {
	flags, in := command.Flags(), &f.record
	flags.Float64Var(&in.Rebate, "rebate", 0, "paid on a knock-out, or at expiry for no knock-in")
	wordFlag(command, &in.Exercise, "exercise", "european (default) or american")
	flags.Float64Var(&in.Lower, "lower", 0, "lower level of a touch or range accrual")
	flags.Float64Var(&in.Upper, "upper", 0, "upper level of a touch or range accrual")
	flags.Float64SliceVar(&in.Levels, "levels", nil, "`levels` of a ladder or roll, separated by commas")
	flags.StringVar(&in.Monitoring, "monitoring", "", "continuous (default), hourly, daily, business, weekly, monthly, or looks a year")
	dateFlag(command, &in.Start, "start", "when a barrier is first watched, or a forward start is struck")
	dateFlag(command, &in.End, "end", "when a barrier is last watched")
	flags.Float64Var(&in.High, "high", 0, "highest price watched before today")
	flags.Float64Var(&in.Low, "low", 0, "lowest price watched before today")
	flags.Float64Var(&in.Payout, "payout", 0, "amount paid by a digital, touch or range accrual; a quanto's fixed rate (default 1)")
	flags.StringVar(&in.Pay, "pay", "", "a one-touch pays at expiry (default) or hit; a cliquet at reset (default) or expiry")
	flags.StringVar(&in.Fixings, "fixings", "", "`schedule` of an Asian or range accrual: dates, or as \"weekly from DATE [to DATE]\"")
	flags.Float64Var(&in.Average, "average", 0, "mean of the fixings before today")
	flags.StringVar(&in.StrikeFixings, "strike-fixings", "", "`schedule` over which an Asian's strike is averaged")
	flags.Float64Var(&in.StrikeAverage, "strike-average", 0, "mean of the strike fixings before today")
	flags.StringVar(&in.Resets, "resets", "", "`schedule` on which a cliquet is struck")
	volFlag(command, &in.Ratio, "ratio", "a forward start's or cliquet's strike over the price when it is set (default 100%)")
	flags.Float64Var(&f.accrued, "accrued", 0, "a range accrual's past fixings in range, or a cliquet's unpaid gains")
	volFlag(command, &in.FXVol, "fx-vol", "vol of a quanto's exchange rate")
	flags.Float64Var(&f.correlation, "correlation", 0, "of the underlying with the payout currency's price of the strike's currency")
	rateFlag(command, &f.payoutRate, "payout-rate", "interest rate of a quanto's payout currency")
}

// instrument returns the record that the flags describe. It is the zero record if none was given.
func (f *instrumentFlags) instrument(command *cobra.Command) datasets.Instrument {
	in := f.record
	in.Quantity, in.Accrued = ifGiven(command, "quantity", f.quantity), ifGiven(command, "accrued", f.accrued)
	in.Correlation, in.PayoutRate = ifGiven(command, "correlation", f.correlation), ifGiven(command, "payout-rate", f.payoutRate)
	return in
}
