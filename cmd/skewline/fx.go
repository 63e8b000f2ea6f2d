package main

import (
	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/fx"
)

func newFXCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "fx",
		Short:   "Currency futures, their hedges, and strikes from deltas",
		Example: "  skewline fx future --spot 7.6405 --rate 7% --foreign-rate 0.5% --date 2010-06-02 --expiry 2010-09-13",
	}
	command.AddCommand(newFXFutureCommand(a), newFXHedgeCommand(a), newFXStrikeCommand(a), newFXDeltaCommand(a))
	return command
}

const (
	compoundingUsage     = "how the rates compound: continuous, simple or annual (default continuous)"
	deltaConventionUsage = "spot, forward, spot-adjusted or forward-adjusted; adjusted is for a premium paid in the foreign currency"
)

// fxFlags describe a currency pair and one contract's dates.
type fxFlags struct {
	market               fx.Market
	date, expiry         datasets.Date
	spotLag, deliveryLag uint8
	futuresStyle         bool // as --market has it, once term has run
}

func addFXFlags(command *cobra.Command) *fxFlags {
	f, flags := &fxFlags{}, command.Flags()
	flags.Float64Var(&f.market.Spot, "spot", 0, "price of one foreign unit in the domestic currency")
	rateFlag(command, &f.market.DomesticRate, "rate", "domestic interest rate")
	rateFlag(command, &f.market.ForeignRate, "foreign-rate", "foreign interest rate")
	wordFlag(command, &f.market.Compounding, "compounding", compoundingUsage)
	dateFlag(command, &f.date, "date", "valuation date")
	dateFlag(command, &f.expiry, "expiry", "expiry date")
	flags.Uint8Var(&f.spotLag, "spot-lag", 0, "trading `days` until the spot date, when a premium is paid")
	flags.Uint8Var(&f.deliveryLag, "delivery-lag", 0, "trading `days` from expiry to delivery")
	require(command, "spot", "rate", "foreign-rate", "date", "expiry")
	return f
}

func (f *fxFlags) term(a *app) (fx.Term, error) {
	market, err := a.market("fx")
	if err != nil {
		return fx.Term{}, err
	}
	f.futuresStyle = market.FuturesStyle
	lag := func(from datasets.Date, days uint8) float64 {
		return market.Calendar.After(from, int(days)).YearsSince(from)
	}
	if _, err := f.market.Compounding.ContinuousRate(0, 0); err != nil {
		return fx.Term{}, usageError{err}
	}
	if f.expiry < f.date {
		return fx.Term{}, usagef("the expiry %s is before the valuation date %s", f.expiry, f.date)
	}
	return fx.Term{T: f.expiry.YearsSince(f.date), SpotLag: lag(f.date, f.spotLag), DeliveryLag: lag(f.expiry, f.deliveryLag)}, nil
}

func newFXFutureCommand(a *app) *cobra.Command {
	var costs fx.Costs
	command := &cobra.Command{
		Use:   "future",
		Short: "Value a currency future by its cost of carry, with its risks",
		Long: `Value a currency future by its cost of carry. Bid and ask are where a market maker who hedges in the
spot market breaks even. The risks are for one foreign unit: theta per year, and rho per unit of rate (1 is 100%).`,
		Example: "  skewline fx future --spot 7.6405 --rate 7% --foreign-rate 0.5% --date 2010-06-02 --expiry 2010-09-13",
		Args:    cobra.NoArgs,
	}
	flags := addFXFlags(command)
	rateFlag(command, &costs.Brokerage, "brokerage", "cost of trading the spot, as a share of it")
	rateFlag(command, &costs.Borrow, "borrow", "yearly fee for being short of the spot")
	command.RunE = func(*cobra.Command, []string) error {
		term, err := flags.term(a)
		if err != nil {
			return err
		}
		future, err := flags.market.Future(term, costs)
		if err != nil {
			return err
		}
		return a.printRecord(future)
	}
	return command
}

func newFXHedgeCommand(a *app) *cobra.Command {
	var hedge fx.Hedge
	command := &cobra.Command{
		Use:     "hedge",
		Short:   "Find the effective exchange rate of an amount hedged with futures",
		Example: "  skewline fx hedge --amount 10000 --contract-size 1000 --entry-future 7.8313 --exit-future 7.3922 --exit-spot 7.3645",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := flagsAboveZero(command, "contract-size"); err != nil {
				return err
			}
			outcome, err := hedge.Outcome()
			if err != nil {
				return err
			}
			return a.printRecord(outcome)
		},
	}
	flags := command.Flags()
	flags.Float64Var(&hedge.Amount, "amount", 0, "foreign units to be received, or if negative, paid")
	flags.Float64Var(&hedge.ContractSize, "contract-size", 0, "foreign units in a contract (default: cover the amount exactly)")
	flags.Float64Var(&hedge.EntryFuture, "entry-future", 0, "futures price when the hedge is put on")
	flags.Float64Var(&hedge.ExitFuture, "exit-future", 0, "futures price when it is lifted")
	flags.Float64Var(&hedge.ExitSpot, "exit-spot", 0, "spot at which the amount is then converted")
	require(command, "amount", "entry-future", "exit-future", "exit-spot")
	return command
}
