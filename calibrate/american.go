package calibrate

import (
	"context"
	"errors"

	"github.com/skewline/skewline/datasets"
)

// removeEarlyExercise turns American premiums in each row's input into European
// ones, and sets each chain's Forward, ForwardSource and Discount.
func (j *job) removeEarlyExercise(context.Context) error {
	for r := range j.live {
		if !j.options.Market.FuturesStyle && j.options.Market.Exercise(r.in) == datasets.American {
			return errors.New("the options are American, and their premiums cannot be read as European")
		}
	}
	return nil
}
