package main

import (
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// checkFlags refuses a given flag whose number, or any number of whose list,
// fails a test. The library reads zero as "the default", which a user who typed
// it would not mean.
func checkFlags(command *cobra.Command, want string, good func(float64) bool, names string) error {
	for name := range strings.FieldsSeq(names) {
		flag := command.Flags().Lookup(name)
		if flag == nil || !flag.Changed {
			continue
		}
		for text := range strings.SplitSeq(strings.Trim(flag.Value.String(), "[]"), ",") {
			value, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
			if err != nil || math.IsInf(value, 0) || math.IsNaN(value) || !good(value) {
				return usagef("--%s is %s; it must be %s", name, text, want)
			}
		}
	}
	return nil
}

func flagsAboveZero(command *cobra.Command, names string) error {
	return checkFlags(command, "a positive number", func(x float64) bool { return x > 0 }, names)
}

func flagsFromZero(command *cobra.Command, names string) error {
	return checkFlags(command, "zero or more", func(x float64) bool { return x >= 0 }, names)
}

func flagsNotZero(command *cobra.Command, names string) error {
	return checkFlags(command, "a number other than zero", func(x float64) bool { return x != 0 }, names)
}

// noteUnused says which given flags have no effect in the case described. That
// is no error, since one --config file may preset flags for several cases.
func (a *app) noteUnused(command *cobra.Command, when, names string) {
	for name := range strings.FieldsSeq(names) {
		if command.Flags().Changed(name) {
			a.notef("--%s is ignored: it does not apply %s", name, when)
		}
	}
}
