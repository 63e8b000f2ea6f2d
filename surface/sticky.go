package surface

import "fmt"

// Sticky names what keeps its vol when the underlying moves. Where it is a
// setting, the zero value means StickyStrike.
type Sticky string

// The two rules.
const (
	StickyStrike Sticky = "strike" // each strike: the ATM vol slides along the skew
	StickyDelta  Sticky = "delta"  // each moneyness: the skew floats with the underlying
)

// Validate returns an error for anything but the two rules and the zero value.
func (s Sticky) Validate() error {
	if s != "" && s != StickyStrike && s != StickyDelta {
		return fmt.Errorf("vols cannot be sticky by %q; choose strike or delta", string(s))
	}
	return nil
}
