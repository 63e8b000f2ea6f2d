package surface

import (
	"github.com/skewline/skewline/models/dvf"
	"github.com/skewline/skewline/models/essvi"
	"github.com/skewline/skewline/models/heston"
	"github.com/skewline/skewline/models/sabr"
	"github.com/skewline/skewline/models/svi"
)

func init() {
	registerSmile[svi.Smile]("svi")
	registerSmile[sabr.Smile]("sabr")
	registerSmile[dvf.Smile]("dvf")
	registerShape[dvf.Surface]("dfw")
	registerShape[essvi.Surface]("essvi")
	registerShape[heston.Model]("heston")
}
