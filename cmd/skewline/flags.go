package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets"
)

// A bare number from these sizes up is more likely a percentage than a decimal.
const (
	bareRateLimit = 1
	bareVolLimit  = 3
)

// rateFlag defines a flag that takes 6% or 0.06, and refuses a bare 6. The value
// that target holds is the default.
func rateFlag(command *cobra.Command, target *float64, name, usage string) {
	command.Flags().Var(&percentValue{target, bareRateLimit}, name, usage)
}

// volFlag is rateFlag for what may pass 100%, such as a vol or a moneyness.
func volFlag(command *cobra.Command, target *float64, name, usage string) {
	command.Flags().Var(&percentValue{target, bareVolLimit}, name, usage)
}

type percentValue struct {
	target    *float64
	bareLimit float64
}

func (p *percentValue) Type() string { return "percent" }

func (p *percentValue) String() string {
	if *p.target == 0 {
		return "0"
	}
	return strconv.FormatFloat(100**p.target, 'g', 12, 64) + "%"
}

func (p *percentValue) Set(text string) error {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(digits, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return errors.New("give a percentage such as 30%, or a decimal such as 0.30")
	}
	// Moving the point, unlike dividing by 100, makes 7.1% the same number as 0.071.
	hundredth, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'f', -1, 64)+"e-2", 64)
	if percent {
		value = hundredth
	} else if math.Abs(value) >= p.bareLimit {
		decimal := strconv.FormatFloat(hundredth, 'f', -1, 64)
		if value == math.Trunc(value) {
			decimal = strconv.FormatFloat(hundredth, 'f', 2, 64)
		}
		return fmt.Errorf("a bare %s would mean %g%%; write %s%% or %s", digits, 100*value, digits, decimal)
	}
	*p.target = value
	return nil
}

// ratesFlag is rateFlag for a list separated by commas.
func ratesFlag(command *cobra.Command, target *[]float64, name, usage string) {
	command.Flags().Var(percentList{target, bareRateLimit}, name, usage)
}

// volsFlag is volFlag for a list separated by commas.
func volsFlag(command *cobra.Command, target *[]float64, name, usage string) {
	command.Flags().Var(percentList{target, bareVolLimit}, name, usage)
}

type percentList struct {
	target    *[]float64
	bareLimit float64
}

func (l percentList) Type() string { return "percents" }

func (l percentList) String() string {
	var texts []string
	for _, value := range *l.target {
		texts = append(texts, (&percentValue{target: &value}).String())
	}
	return strings.Join(texts, ",")
}

func (l percentList) Set(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		var value float64
		if err := (&percentValue{&value, l.bareLimit}).Set(text); err != nil {
			return err
		}
		*l.target = append(*l.target, value)
	}
	return nil
}

// dateFlag defines a flag that takes YYYY-MM-DD.
func dateFlag(command *cobra.Command, target *datasets.Date, name, usage string) {
	command.Flags().Var((*dateValue)(target), name, usage)
}

type dateValue datasets.Date

func (d *dateValue) Type() string          { return "date" }
func (d *dateValue) String() string        { return datasets.Date(*d).String() }
func (d *dateValue) Set(text string) error { return (*datasets.Date)(d).UnmarshalText([]byte(text)) }

// wordFlag defines a flag for a string type of the library's, such as calibrate.Model.
func wordFlag[Word ~string](command *cobra.Command, target *Word, name, usage string) {
	command.Flags().Var(wordValue[Word]{target}, name, usage)
}

type wordValue[Word ~string] struct{ target *Word }

func (w wordValue[Word]) Type() string   { return "string" }
func (w wordValue[Word]) String() string { return string(*w.target) }

func (w wordValue[Word]) Set(text string) error {
	*w.target = Word(strings.ToLower(text))
	return nil
}

// require makes it a usage error to leave out any of the flags.
func require(command *cobra.Command, names ...string) {
	for _, name := range names {
		cobra.CheckErr(command.MarkFlagRequired(name)) // fails only on a flag that was never defined
	}
}

// ifGiven returns value if the user set the flag, and nil if not.
func ifGiven[T any](command *cobra.Command, name string, value T) *T {
	if !command.Flags().Changed(name) {
		return nil
	}
	return &value
}
