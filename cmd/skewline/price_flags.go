package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/pricing"
)

// pricingFlags are the flags that say how instruments are valued, and on what.
type pricingFlags struct {
	market  pricing.Market
	run     string
	options pricing.Options
	command *cobra.Command
}

func (f *pricingFlags) addMarket(command *cobra.Command) {
	f.command = command
	flags, m := command.Flags(), &f.market
	flags.SortFlags = false
	flags.StringVar(&f.run, "run", "", "value on the surface in this run `folder`, in place of a flat vol")
	dateFlag(command, &m.Date, "date", "valuation date (default: the run's)")
	flags.Float64Var(&m.Forward, "forward", 0, "forward or futures price")
	flags.Float64Var(&m.Spot, "spot", 0, "spot price")
	volFlag(command, &m.Vol, "vol", "flat vol")
	rateFlag(command, &m.Rate, "rate", "interest rate of the strike's currency")
	rateFlag(command, &m.ForeignRate, "foreign-rate", "interest rate of a currency's foreign side")
	rateFlag(command, &m.ForeignRate, "dividend-yield", "of a share or an index, in place of --foreign-rate")
	command.MarkFlagsMutuallyExclusive("foreign-rate", "dividend-yield")
	wordFlag(command, &m.Compounding, "compounding", compoundingUsage)
	flags.IntVar(&m.SpotLag, "spot-lag", 0, "trading `days` until the spot date, when a premium is paid")
	flags.IntVar(&m.DeliveryLag, "delivery-lag", 0, "trading `days` from expiry to delivery")
}

func (f *pricingFlags) addValuation(command *cobra.Command) {
	flags, o := command.Flags(), &f.options
	flags.Float64Var(&o.ContractSize, "contract-size", 1, "units of the underlying in a contract")
	wordFlag(command, &o.Method, "method", "auto, formula, monte-carlo, tree or implied-tree (default auto)")
	flags.IntVar(&o.Paths, "paths", 0, "paths to simulate (default 100000)")
	flags.IntVar(&o.Steps, "steps", 0, "time steps of a simulation or tree (default: as the method needs)")
	flags.Uint64Var(&o.Seed, "seed", 0, "seed of the simulation")
}

func (f *pricingFlags) addGreeks(command *cobra.Command) {
	o := &f.options
	wordFlag(command, &o.Sticky, "sticky", "what keeps its vol when the underlying moves: strike or delta (default strike)")
	rateFlag(command, &o.Move, "move", "move of the underlying for impact delta and gamma (default 1%)")
}

// open returns the market that the flags describe.
func (f *pricingFlags) open(a *app) (m pricing.Market, err error) {
	m = f.market
	if err := flagsAboveZero(f.command, "contract-size spot forward vol paths steps move payout ratio"); err != nil {
		return m, err
	}
	if m.Conventions, err = a.market(""); err != nil {
		return m, err
	}
	if f.run != "" {
		run, err := a.openRun(f.run)
		if err != nil {
			return m, err
		}
		if m.Compounding != "" {
			a.note("a run brings its own discounting, so --compounding applies only to a quanto's payout rate")
		}
		m.Surface, m.Dividends = run.Surface, run.Settings.Dividends
		if a.marketName == "" && a.config.market == nil && run.Settings.Market != nil {
			m.Conventions = *run.Settings.Market
		}
	}
	if err := cmp.Or(m.Validate(), f.options.Validate()); err != nil {
		return m, usageError{err}
	}
	a.note(m.Notes()...)
	return m, nil
}

// noteIdle says which settings of a method were given, and not needed by any of the methods used.
func (f *pricingFlags) noteIdle(a *app, used ...pricing.Method) {
	if !slices.Contains(used, pricing.MonteCarlo) {
		a.noteUnused(f.command, "without --method monte-carlo", "paths seed")
	}
	if !slices.ContainsFunc(used, func(m pricing.Method) bool { return m != "" && m != pricing.Formula }) {
		a.noteUnused(f.command, "to a formula; choose a simulation or a tree with --method", "steps")
	}
}
