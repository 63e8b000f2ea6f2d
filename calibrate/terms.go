package calibrate

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/models/termstructure"
)

// describeTerms fills in the ATM and forward vols of the expiries that were
// fitted, and fits the term structures to them.
func (r *Result) describeTerms() {
	var before termstructure.Point
	var points []termstructure.Point
	var unfitted, oneSided int
	for i := range r.Slices {
		s := &r.Slices[i]
		s.ATMVol, s.ForwardVol = math.NaN(), math.NaN()
		if s.Status == NotFitted {
			unfitted++
			continue
		}
		s.ATMVol, _ = r.Surface.Vol(s.T, 1) // surface.New has tried it
		point := termstructure.Point{T: s.T, Vol: s.ATMVol}
		if vol, err := termstructure.ForwardVol(before, point); !r.Settings.IgnoreCalendar {
			if s.ForwardVol = vol; err != nil {
				r.Notes = append(r.Notes, fmt.Sprintf("%s has no forward vol: %v", s.name(), err))
			}
		}
		if before = point; r.Settings.Rows == AsQuotes && s.Status == Fitted && r.Surface.Extrapolated(s.T, 1) {
			s.Reason = "all its quotes lie on one side of the money, so its ATM vol is extrapolated"
			oneSided++
		} else {
			points = append(points, point)
		}
	}
	if unfitted > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("expiries not fitted: %d of %d; the surface's vols there come from the others", unfitted, len(r.Slices)))
	}
	if oneSided > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("expiries quoted on one side of the money only: %d; the term structures leave them out", oneSided))
	}
	// Either form is left out where the expiries are too few for it.
	if curve, err := termstructure.Fit(points); err == nil {
		r.TermStructures = append(r.TermStructures, TermStructure{"power", curve, curve.RMSE(points)})
	}
	if curve, err := termstructure.FitWithLevel(points); err == nil {
		r.TermStructures = append(r.TermStructures, TermStructure{"long-run", curve, curve.RMSE(points)})
	}
}
