package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/fx"
)

// deltaFlags add what turns a strike into a delta and back.
type deltaFlags struct {
	*fxFlags
	vol        float64
	convention fx.DeltaConvention
}

func addDeltaFlags(command *cobra.Command) *deltaFlags {
	f := &deltaFlags{fxFlags: addFXFlags(command), convention: fx.SpotDelta}
	volFlag(command, &f.vol, "vol", "the option's vol")
	wordFlag(command, &f.convention, "delta-convention", deltaConventionUsage)
	require(command, "vol")
	return f
}

func (f *deltaFlags) forward(a *app, atm fx.ATMConvention) (fx.Forward, error) {
	if err := (calibrate.FXOptions{DeltaConvention: f.convention, ATMConvention: atm}).Validate(); err != nil {
		return fx.Forward{}, usageError{err}
	}
	term, err := f.term(a)
	if err != nil {
		return fx.Forward{}, err
	}
	return f.market.Forward(term)
}

// printOption prints an option with its delta.
func (f *deltaFlags) printOption(a *app, forward fx.Forward, kind black.Type, strike float64) error {
	delta, err := forward.Delta(f.convention, kind, strike, f.vol)
	if err != nil {
		return err
	}
	option := forward.Option(kind, strike)
	if f.futuresStyle {
		option.Discount = 1
		a.note("premiums in this market are futures-style, and are not discounted")
	}
	return a.printRecord(struct {
		Type       string  `json:"type"`
		Strike     float64 `json:"strike"`
		Delta      float64 `json:"delta"`
		Convention string  `json:"delta_convention"`
		Forward    float64 `json:"forward"`
		Premium    float64 `json:"premium"`
	}{kind.String(), strike, delta, string(f.convention), forward.Price, option.Price(f.vol)})
}

func newFXStrikeCommand(a *app) *cobra.Command {
	var delta float64
	var atm fx.ATMConvention
	command := &cobra.Command{
		Use:   "strike",
		Short: "Find the strike that has a delta, or the at-the-money strike",
		Example: `  skewline fx strike --delta 25% --vol 15% --spot 7.0428 --rate 6% --foreign-rate 2% --date 2011-02-04 --expiry 2011-03-14
  skewline fx strike --atm-convention delta-neutral --vol 15% --spot 7.0428 --rate 6% --foreign-rate 2% --date 2011-02-04 --expiry 2011-03-14`,
		Args: cobra.NoArgs,
	}
	flags := addDeltaFlags(command)
	volFlag(command, &delta, "delta", "the option's delta, such as 25% or 0.25; negative for a put")
	wordFlag(command, &atm, "atm-convention", "in place of --delta: delta-neutral, forward or spot")
	command.MarkFlagsOneRequired("delta", "atm-convention")
	command.MarkFlagsMutuallyExclusive("delta", "atm-convention")
	command.RunE = func(*cobra.Command, []string) error {
		forward, err := flags.forward(a, atm)
		if err != nil {
			return err
		}
		strike, err := forward.ATMStrike(atm, flags.convention, flags.vol)
		if command.Flags().Changed("delta") {
			strike, err = forward.Strike(flags.convention, delta, flags.vol)
		}
		if err != nil {
			return err
		}
		return flags.printOption(a, forward, black.Type(math.Copysign(1, delta)), strike)
	}
	return command
}

func newFXDeltaCommand(a *app) *cobra.Command {
	var kind string
	var strike float64
	command := &cobra.Command{
		Use:     "delta",
		Short:   "Find an option's delta under a currency market's convention",
		Example: "  skewline fx delta --type put --strike 6.85 --delta-convention spot-adjusted --vol 15% --spot 7.0428 --rate 6% --foreign-rate 2% --date 2011-02-04 --expiry 2011-03-14",
		Args:    cobra.NoArgs,
	}
	flags := addDeltaFlags(command)
	wordFlag(command, &kind, "type", "call or put")
	command.Flags().Float64Var(&strike, "strike", 0, "the option's strike")
	require(command, "type", "strike")
	command.RunE = func(*cobra.Command, []string) error {
		side, known := map[string]black.Type{"call": black.Call, "put": black.Put}[kind]
		if !known {
			return usagef("there is no type %q; choose call or put", kind)
		}
		forward, err := flags.forward(a, "")
		if err != nil {
			return err
		}
		return flags.printOption(a, forward, side, strike)
	}
	return command
}
