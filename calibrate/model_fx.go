package calibrate

import "github.com/skewline/skewline/calibrate/internal/vannavolgafit"

func init() { fitters[VannaVolga] = vannavolgafit.Fit }
