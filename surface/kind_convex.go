package surface

import "github.com/skewline/skewline/models/convex"

func init() { registerShape[convex.Surface]("convex") }
