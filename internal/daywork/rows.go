// Package daywork is the work that a history does for each file and each day,
// whichever scheduler runs it: calibrate/history on one machine, or Beam on many.
package daywork

import "github.com/skewline/skewline/datasets"

// The tables of a dataset, and the files of a partition.
const (
	DaysTable       = "days"
	SlicesTable     = "slices"
	ParametersTable = "parameters"
	QuotesTable     = "quotes"
	GridTable       = "grid"
	TermTable       = "term"
	InputsTable     = "inputs"
	Runs            = "runs"

	TableFile   = "part.parquet"
	SurfaceFile = "surface.json"
)

// The statuses of a day.
const (
	Fitted = "fitted"
	Failed = "failed"
	Closed = "closed"
)

// Summary is a day's row in the days table.
type Summary struct {
	Status          string        `json:"status"`
	PreviousSession datasets.Date `json:"previous_session"`
	Spot            float64       `json:"spot"`
	ATMVol          float64       `json:"atm_vol" unit:"percent"`
	SAVI            float64       `json:"savi"`
	Synthetic       bool          `json:"synthetic"`
}
