package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/skewline/skewline/datasets"
)

// dividendList is a flag of DATE=AMOUNT pairs separated by commas.
type dividendList map[datasets.Date]float64

func (l *dividendList) Type() string { return "list" }

func (l *dividendList) String() string {
	var pairs []string
	for _, day := range slices.Sorted(maps.Keys(*l)) {
		pairs = append(pairs, fmt.Sprintf("%s=%g", day, (*l)[day]))
	}
	return strings.Join(pairs, ",")
}

func (l *dividendList) Set(text string) error {
	if *l == nil {
		*l = dividendList{}
	}
	for pair := range strings.SplitSeq(text, ",") {
		date, number, _ := strings.Cut(strings.TrimSpace(pair), "=")
		day, dateErr := datasets.ParseDate(date)
		amount, err := strconv.ParseFloat(number, 64)
		if dateErr != nil || err != nil {
			return fmt.Errorf("%q is not an ex-date and an amount, such as 2024-02-09=0.24", pair)
		}
		if _, repeated := (*l)[day]; repeated {
			return fmt.Errorf("%s is given twice; give the sum of its dividends", day)
		}
		(*l)[day] = amount
	}
	return nil
}
