package calibrate

import (
	"github.com/skewline/skewline/calibrate/internal/dvffit"
	"github.com/skewline/skewline/calibrate/internal/essvifit"
	"github.com/skewline/skewline/calibrate/internal/hestonfit"
	"github.com/skewline/skewline/calibrate/internal/sabrfit"
	"github.com/skewline/skewline/calibrate/internal/svifit"
)

func init() {
	fitters[SVI] = svifit.Fit
	fitters[SABR] = sabrfit.Fit
	fitters[ESSVI] = essvifit.Fit
	fitters[DVF] = dvffit.Fit
	fitters[DFW0] = dvffit.FitDFW0
	fitters[DFW1] = dvffit.FitDFW1
	fitters[DFW2] = dvffit.FitDFW2
	fitters[DFW3] = dvffit.FitDFW3
	fitters[Heston] = hestonfit.Fit
}
