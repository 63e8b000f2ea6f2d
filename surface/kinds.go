package surface

import (
	"reflect"

	"github.com/skewline/skewline/models/convex"
	"github.com/skewline/skewline/models/dvf"
	"github.com/skewline/skewline/models/essvi"
	"github.com/skewline/skewline/models/fx"
	"github.com/skewline/skewline/models/heston"
	"github.com/skewline/skewline/models/sabr"
	"github.com/skewline/skewline/models/svi"
)

// kinds names the shapes and smiles in saved surfaces. A name never changes.
var kinds = map[string]reflect.Type{
	"smiles":      reflect.TypeFor[Smiles](),
	"table":       reflect.TypeFor[Table](),
	"convex":      reflect.TypeFor[convex.Surface](),
	"essvi":       reflect.TypeFor[essvi.Surface](),
	"svi":         reflect.TypeFor[svi.Smile](),
	"sabr":        reflect.TypeFor[sabr.Smile](),
	"dvf":         reflect.TypeFor[dvf.Smile](),
	"dfw":         reflect.TypeFor[dvf.Surface](),
	"heston":      reflect.TypeFor[heston.Model](),
	"vanna-volga": reflect.TypeFor[fx.VannaVolga](),
}
