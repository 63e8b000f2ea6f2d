// Package fairvariance gives the implied variance that marks and margins a variance future.
package fairvariance

import (
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/variance"
	"github.com/skewline/skewline/surface"
)

// To returns a strip's fair variance, in variance points, from a surface's date to an expiry.
func To(s *surface.Surface, expiry datasets.Date, strip variance.Strip) (float64, error) {
	t, err := s.Time(expiry)
	if err != nil {
		return 0, err
	}
	r, err := strip.Replicate(s, t)
	return variance.Points * r.Variance, err
}
