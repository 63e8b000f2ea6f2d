package surface

import "reflect"

// kinds names the shapes and smiles in saved surfaces. A name never changes.
var kinds = map[string]reflect.Type{
	"smiles": reflect.TypeFor[Smiles](),
	"table":  reflect.TypeFor[Table](),
}

func registerShape[S Shape](name string) { kinds[name] = reflect.TypeFor[S]() }

func registerSmile[S Smile](name string) { kinds[name] = reflect.TypeFor[S]() }
