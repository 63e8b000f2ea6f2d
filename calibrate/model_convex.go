package calibrate

import "github.com/skewline/skewline/calibrate/internal/convexfit"

func init() { fitters[Convex] = convexfit.Fit }
