package atm

import (
	"fmt"
	"slices"
	"time"

	"github.com/skewline/skewline/datasets"
)

// The names of the rule sets.
const (
	// Notice2019 follows JSE market notice 249/2019 on single stock options.
	Notice2019 = "jse-2019"
	// Guide2008 follows the order in the JSE's 2008 guide to equity options.
	Guide2008 = "jse-2008"
	// NoticeA085 follows JSE agricultural notice A085 of 2002.
	NoticeA085 = "jse-a085"
)

// Rules say how a mark is found. Start from [LookupRules]. A zero limit is no limit.
type Rules struct {
	Name string `json:"name"`
	// Order lists the sources to try. The first to give a vol decides, and if
	// none does the last mark is carried.
	Order []Source `json:"order"`

	// NeedsSkew bars a trade away from the money that has no skew to adjust it.
	NeedsSkew         bool    `json:"needs_skew"`
	MinContracts      float64 `json:"min_contracts"`       // the least for an expiry's trades together
	MinTradeContracts float64 `json:"min_trade_contracts"` // the least for one trade or order
	VolTradesOnly     bool    `json:"vol_trades_only"`     // bar trades booked on premium alone
	NoSelfTrades      bool    `json:"no_self_trades"`      // bar a member trading with itself or its client

	// A strike must be within IndexPoints of the closing future for the names
	// in Indices, and within the fraction StockDistance of it for the rest.
	Indices       []string `json:"indices"`
	IndexPoints   float64  `json:"index_points"`
	StockDistance float64  `json:"stock_distance"`
	// Or it must be within StrikesEitherSide steps of the strike nearest the money.
	// A zero StrikeInterval is inferred from the strikes traded.
	StrikesEitherSide int     `json:"strikes_either_side"`
	StrikeInterval    float64 `json:"strike_interval"`

	// Orders count from WindowStart to WindowEnd. So do trades, where Order
	// does not hold Screen.
	WindowStart datasets.Clock `json:"window_start"`
	WindowEnd   datasets.Clock `json:"window_end"`
	// DirectionWeight multiplies the weight of calls when the future rose, and
	// of puts when it fell.
	DirectionWeight float64 `json:"direction_weight"`

	// Historical vol is the weighted mean of the last HistoryCount rolling vols
	// of HistoryWindow daily returns.
	HistoryWindow int `json:"history_window"`
	HistoryCount  int `json:"history_count"`
}

// LookupRules returns the named rule set, or Notice2019 for "".
func LookupRules(name string) (Rules, error) {
	rules := Rules{Name: name, Order: []Source{Traded}, DirectionWeight: 1, HistoryWindow: 90, HistoryCount: 20}
	switch name {
	case "", Notice2019:
		rules.Name, rules.NeedsSkew, rules.MinContracts = Notice2019, true, 100
	case Guide2008:
		rules.Order = []Source{Screen, Traded, Polled, Linked, Historical}
		rules.MinTradeContracts, rules.VolTradesOnly, rules.NoSelfTrades = 100, true, true
		rules.Indices, rules.IndexPoints, rules.StockDistance = []string{"ALSI", "DTOP", "FINI"}, 100, 0.1
		rules.WindowStart, rules.WindowEnd = datasets.Clock(17*time.Hour), datasets.Clock(17*time.Hour+5*time.Minute)
	case NoticeA085:
		rules.StrikesEitherSide, rules.DirectionWeight = 2, 2
		rules.WindowStart, rules.WindowEnd = datasets.Clock(11*time.Hour+30*time.Minute), datasets.Clock(12*time.Hour)
	default:
		return Rules{}, fmt.Errorf("there is no rule set %q; choose %s, %s or %s", name, Notice2019, Guide2008, NoticeA085)
	}
	return rules, nil
}

// Validate reports a setting that cannot be applied.
func (r Rules) Validate() error {
	for _, source := range r.Order {
		if !source.isEvidence() && source != Linked && source != Historical {
			return fmt.Errorf("%q is not a source of marks; choose among %s, %s, %s, %s and %s", source, Screen, Traded, Polled, Linked, Historical)
		}
	}
	switch {
	case len(r.Order) == 0:
		return fmt.Errorf("the rules %q name no source of marks", r.Name)
	case !(min(r.MinContracts, r.MinTradeContracts, r.IndexPoints, r.StockDistance, r.StrikeInterval, float64(r.StrikesEitherSide)) >= 0):
		return fmt.Errorf("the rules %q have a negative size or distance; zero means no limit", r.Name)
	case !positive(r.DirectionWeight):
		return fmt.Errorf("the direction weight is %v; it must be positive, and 1 weighs calls and puts alike", r.DirectionWeight)
	case r.WindowEnd < r.WindowStart:
		return fmt.Errorf("the closing window starts at %s and ends at %q; give an end after the start", r.WindowStart, r.WindowEnd)
	case r.uses(Historical) && (r.HistoryWindow < 2 || r.HistoryCount < 1):
		return fmt.Errorf("historical vol cannot average %d vols of %d returns; it takes at least 1 of 2", r.HistoryCount, r.HistoryWindow)
	}
	return nil
}

func (r Rules) uses(source Source) bool { return slices.Contains(r.Order, source) }
