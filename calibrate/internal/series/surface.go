package series

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/surface"
)

// SurfaceSource identifies a surface that served as an input, by the hash of its
// saved form. One made from a caller's own Shape has no such form, and no hash.
func SurfaceSource(role string, s *surface.Surface) datasets.Source {
	source := datasets.Source{Name: role + " of " + s.Spec().Date.String(), Layout: "surface"}
	if saved, err := json.Marshal(s); err == nil {
		source.SHA256 = fmt.Sprintf("%x", sha256.Sum256(saved))
	}
	return source
}
