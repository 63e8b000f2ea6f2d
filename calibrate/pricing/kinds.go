package pricing

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/skewline/skewline/datasets"
)

// A kind is one value of an instrument's Kind.
type kind struct {
	needs, takes string // terms, as columns of a file name them
	read         func(*reader) terms
	// pathBound marks a kind whose formula ignores the skew that its paths meet.
	pathBound bool
}

const (
	watched      = "monitoring high low"
	barrierNeeds = "type strike barrier"
	barrierTakes = "rebate start end " + watched
)

var kinds = map[string]kind{
	"vanilla":          {"type strike", "exercise", (*reader).vanilla, false},
	"digital":          {"type strike", "payout", (*reader).digital, false},
	"asset-digital":    {"type strike", "payout", (*reader).digital, false},
	"down-and-out":     {barrierNeeds, barrierTakes, (*reader).barrier, true},
	"down-and-in":      {barrierNeeds, barrierTakes, (*reader).barrier, true},
	"up-and-out":       {barrierNeeds, barrierTakes, (*reader).barrier, true},
	"up-and-in":        {barrierNeeds, barrierTakes, (*reader).barrier, true},
	"one-touch":        {"", "lower upper payout pay " + watched, (*reader).touch, true},
	"no-touch":         {"", "lower upper payout " + watched, (*reader).touch, true},
	"double-one-touch": {"lower upper", "payout pay " + watched, (*reader).touch, true},
	"double-no-touch":  {"lower upper", "payout " + watched, (*reader).touch, true},
	"forward-start":    {"type start", "ratio strike", (*reader).cliquet, false},
	"cliquet":          {"type resets", "ratio strike pay accrued", (*reader).cliquet, false},
	"lookback":         {"type", "strike " + watched, (*reader).lookback, true},
	"asian":            {"type", "strike fixings average strike_fixings strike_average", (*reader).asian, true},
	"ladder":           {"type strike levels", watched, (*reader).ladder, true},
	"roll":             {"type strike levels", watched, (*reader).roll, true},
	"range-accrual":    {"fixings", "lower upper payout accrued", (*reader).rangeAccrual, false},
	"quanto":           {"type strike fx_vol correlation payout_rate", "payout", (*reader).quanto, false},
	"spot":             {"", "", (*reader).spot, false},
	"future":           {"", "strike", (*reader).future, false},
	"quoted":           {"delta", "premium gamma vega type strike", (*reader).quoted, false},
}

// Kinds lists the values that an instrument's Kind may take.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

// kindName gives one spelling to "Down and Out", "down_and_out" and so on.
func kindName(in datasets.Instrument) string {
	words := strings.Fields(strings.NewReplacer("_", " ", "-", " ").Replace(strings.ToLower(in.Kind)))
	return cmp.Or(strings.Join(words, "-"), "vanilla")
}

// lookupKind also refuses a term that the kind has no use for, since a barrier
// on a row read as a vanilla would otherwise be priced as if it were not there.
func lookupKind(in datasets.Instrument) (kind, error) {
	name := kindName(in)
	k, ok := kinds[name]
	if !ok {
		return k, fmt.Errorf("there is no instrument %q; choose from %s", in.Kind, strings.Join(Kinds(), ", "))
	}
	given, known := givenTerms(in), strings.Fields(k.needs+" "+k.takes)
	for _, term := range slices.Sorted(maps.Keys(given)) {
		if given[term] && !slices.Contains(known, term) {
			return k, fmt.Errorf("the instrument %q has no term %q; leave that out, or name another instrument. Its terms are: %s",
				name, term, cmp.Or(strings.Join(known, ", "), "none"))
		}
	}
	for term := range strings.FieldsSeq(k.needs) {
		if !given[term] {
			return k, fmt.Errorf("the instrument %q needs its %s", name, term)
		}
	}
	return k, nil
}

func givenTerms(in datasets.Instrument) map[string]bool {
	return map[string]bool{
		"type": in.Type != "", "strike": in.Strike != 0, "exercise": in.Exercise != "" && in.Exercise != datasets.European,
		"barrier": in.Barrier != 0, "rebate": in.Rebate != 0, "lower": in.Lower != 0, "upper": in.Upper != 0,
		"levels": len(in.Levels) > 0, "monitoring": in.Monitoring != "", "start": !in.Start.IsZero(), "end": !in.End.IsZero(),
		"high": in.High != 0, "low": in.Low != 0, "payout": in.Payout != 0, "pay": in.Pay != "",
		"fixings": in.Fixings != "", "average": in.Average != 0,
		"strike_fixings": in.StrikeFixings != "", "strike_average": in.StrikeAverage != 0,
		"resets": in.Resets != "", "ratio": in.Ratio != 0, "accrued": in.Accrued != nil,
		"fx_vol": in.FXVol != 0, "correlation": in.Correlation != nil, "payout_rate": in.PayoutRate != nil,
		"premium": in.Premium != 0, "delta": in.Delta != nil, "gamma": in.Gamma != 0, "vega": in.Vega != 0,
	}
}
