package datasets

import (
	"slices"

	"github.com/skewline/skewline/internal/tabular"
)

// FileKind is what a file holds.
type FileKind string

// The kinds of file that Detect tells apart.
const (
	QuotesFile    FileKind = "quotes" // or trades
	SkewFile      FileKind = "skew"   // with expiries across the top
	ClosesFile    FileKind = "closes"
	PointsFile    FileKind = "points"
	ZeroCurveFile FileKind = "zero curve"
	MarksFile     FileKind = "marks" // ATM vols or futures prices by expiry
	UnknownFile   FileKind = "unknown"
)

// Detect tells what a file holds from its header and first rows.
func Detect(path string, options Options) (FileKind, error) {
	sheet, err := tabular.Open(path, options.tabular(), append(quoteFields(), closeField, atmField)...)
	if err != nil {
		return "", err
	}
	if isSkewGrid(sheet) {
		return SkewFile, nil
	}
	file, _ := newQuoteFile(sheet, options) // what it lacks for quotes is weighed below
	valued := file.wide() || file.position("bid ask price vol bid_vol ask_vol") != 0
	placed := file.position("strike moneyness strike_over_spot code call_code") != 0
	termed := file.position("expiry t tenor days") != 0
	switch {
	case file.layout != "plain", placed && valued:
		return QuotesFile, nil
	case placed && termed:
		return PointsFile, nil
	case placed:
		return UnknownFile, nil
	case termed && file.position("rate discount") != 0 && !valued:
		return ZeroCurveFile, nil
	case termed && file.position("forward") != 0, termed && slices.ContainsFunc(atmLabels, sheet.Has):
		return MarksFile, nil
	case !termed && len(sheet.Header) > 1 && (file.position("date") != 0 || sheet.Mostly(1, tabular.IsDate)):
		return ClosesFile, nil
	}
	return UnknownFile, nil
}
