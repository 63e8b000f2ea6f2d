package main

import (
	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
)

// currencyFlags are those of `calibrate` that apply to at-the-money, risk-reversal and butterfly quotes.
type currencyFlags struct {
	*quoteFlags
	currency    calibrate.FXOptions
	foreignRate float64
}

func addCurrencyFlags(quotes *quoteFlags) *currencyFlags {
	f := &currencyFlags{quoteFlags: quotes}
	command, o := f.command, &f.currency
	command.Flags().StringVar(&o.Source, "source", "", "currency quotes: whose to use, where the input has a source column (default: the first)")
	rateFlag(command, &f.foreignRate, "foreign-rate", "currency quotes: foreign interest rate, in place of the input's")
	wordFlag(command, &o.Compounding, "compounding", "currency quotes: "+compoundingUsage)
	wordFlag(command, &o.DeltaConvention, "delta-convention", "currency quotes: "+deltaConventionUsage+" (default: the input's, or spot)")
	wordFlag(command, &o.ATMConvention, "atm-convention", "currency quotes: delta-neutral, forward or spot (default: the input's, or delta-neutral)")
	wordFlag(command, &o.Strangle, "strangle", "currency quotes: the butterflies are market or smile strangles (default: the input's, or smile)")
	return f
}

// recognises reports whether a file holds currency quotes.
func (f *currencyFlags) recognises(a *app, path string) bool {
	kind, err := readFile(a, f.input, datasets.Detect, path)
	return err == nil && kind == datasets.FXFile
}

// noteIdle says which currency flags were given with input of another kind.
func (f *currencyFlags) noteIdle(a *app) {
	a.noteUnused(f.command, "except to currency quotes", "source foreign-rate compounding delta-convention atm-convention strangle")
}

// calibrate fits a file of currency quotes.
func (f *currencyFlags) calibrate(a *app, paths []string) (*calibrate.Result, error) {
	if len(paths) > 1 {
		return nil, usagef("%s holds currency quotes, which are calibrated one file at a time", paths[0])
	}
	options, err := f.settings(a, "fx")
	if err != nil {
		return nil, err
	}
	f.currency.ForeignRate = ifGiven(f.command, "foreign-rate", f.foreignRate)
	if err := f.currency.Validate(); err != nil {
		return nil, usageError{err}
	}
	a.noteUnused(f.command, "to currency quotes", "dividend-yield dividends rows keep-outliers")
	quotes, err := readFile(a, f.input, datasets.ReadFXQuotes, paths[0])
	if err != nil {
		return nil, err
	}
	return calibrate.FromFXQuotes(f.command.Context(), quotes, options, f.currency)
}
