package varfuture

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/variance"
)

// An Age is how much of a contract's life is left.
type Age struct {
	Months     int `json:"months"`
	MonthsLeft int `json:"months_left"` // which sets the margin
	// Remaining is the share of closes still to come, which sets the vega.
	// Zero means MonthsLeft / Months.
	Remaining float64 `json:"remaining" unit:"percent"`
}

// Age returns the contract's age at a day's close.
func (c Contract) Age(day datasets.Date) (Age, error) {
	if err := c.checkTrades(day); err != nil {
		return Age{}, err
	}
	return Age{c.Months, c.monthsLeft(day), float64(c.DaysLeft(day)) / float64(c.DaysLeft(c.Listing))}, nil
}

// Lambdas are the one-day moves in implied vol that margin covers, as decimals,
// with one month left, two months left, and so on. The last holds for longer terms.
type Lambdas []float64

// Margin returns the initial margin on one contract, or NaN if there is no lambda.
func (l Lambdas) Margin(f variance.Future, age Age, implied float64) float64 {
	if len(l) == 0 {
		return math.NaN()
	}
	lambda := l[max(min(age.MonthsLeft, len(l))-1, 0)]
	return f.InitialMargin(lambda, float64(age.MonthsLeft)/float64(age.Months), implied)
}

// A Trade is the position that gives a vega amount.
type Trade struct {
	Age
	Implied     float64 `json:"implied"`
	Vega        float64 `json:"vega" unit:"money"`
	Contracts   float64 `json:"contracts"`           // not rounded
	Margin      float64 `json:"margin" unit:"money"` // on one contract
	TotalMargin float64 `json:"total_margin" unit:"money"`
}

// Size returns the trade that gains vega from a rise of one point in implied
// vol. Implied is the fair variance to expiry.
func Size(f variance.Future, age Age, vega, implied float64, lambdas Lambdas) (Trade, error) {
	if age.MonthsLeft < 1 || age.MonthsLeft > age.Months {
		return Trade{}, fmt.Errorf("a contract of %d months cannot have %d left", age.Months, age.MonthsLeft)
	}
	if age.Remaining == 0 {
		age.Remaining = float64(age.MonthsLeft) / float64(age.Months)
	}
	contracts, err := f.Contracts(vega, age.Remaining, implied)
	if err != nil {
		return Trade{}, err
	}
	each := lambdas.Margin(f, age, implied)
	return Trade{age, implied, vega, contracts, each, each * math.Abs(contracts)}, nil
}
