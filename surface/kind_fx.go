package surface

import "github.com/skewline/skewline/models/fx"

func init() { registerSmile[fx.VannaVolga]("vanna-volga") }
