package calibrate

import (
	"context"
	"errors"
)

// TapeOptions steer the fit of a tape of trades.
type TapeOptions struct{}

func (j *job) fitTape(context.Context) (*Result, error) {
	return nil, errors.New("a tape of trades cannot be fitted; give --rows quotes to fit one day of it")
}
