package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// perExpiry spreads a flag's list, of one value or one for each, over the expiries.
func perExpiry(flag string, values []float64, count int) ([]float64, error) {
	switch {
	case slices.ContainsFunc(values, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) }):
		return nil, usagef("--%s is %v; each must be positive", flag, values)
	case len(values) == 0:
		return make([]float64, count), nil
	case len(values) == 1:
		return slices.Repeat(values, count), nil
	case len(values) != count:
		return nil, usagef("--%s has %d values and there are %d expiries; give one for each, nearest first, or one for all", flag, len(values), count)
	}
	return values, nil
}

// levelsFlag defines a flag that takes a list, or a range as FIRST:LAST:STEP.
func levelsFlag(command *cobra.Command, target *[]float64, name, usage string, isMoneyness bool) {
	const mostLevels = 2000
	command.Flags().Func(name, usage, func(text string) error {
		var values []float64
		for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' }) {
			value, err := strconv.ParseFloat(item, 64)
			if isMoneyness {
				err = (&percentValue{&value, bareVolLimit}).Set(item)
			}
			if err != nil {
				return fmt.Errorf("%q: %w", item, err)
			}
			values = append(values, value)
		}
		if !strings.Contains(text, ":") {
			*target = append(*target, values...)
			return nil
		}
		if len(values) != 3 || !(values[2] > 0 && values[1] >= values[0] && values[1]-values[0] < mostLevels*values[2]) {
			return fmt.Errorf("give FIRST:LAST:STEP, rising, with fewer than %d steps", mostLevels)
		}
		for n := range int((values[1]-values[0])/values[2]+1e-9) + 1 {
			level, _ := strconv.ParseFloat(fmt.Sprintf("%.12g", values[0]+float64(n)*values[2]), 64) // sheds the rounding
			*target = append(*target, level)
		}
		return nil
	})
}
