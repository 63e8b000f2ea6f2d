package daywork

import (
	"cmp"
	"encoding/json"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/hive"
)

// SettingsName is the file in which a dataset keeps the settings of its latest run.
const SettingsName = "_settings.json"

// defaultWindow is the days of trades behind each surface of a tape's history.
const defaultWindow = 30

// Settings are all that decides a day's rows, beside its quotes.
type Settings struct {
	Read datasets.Options `json:"read"`
	// Fit.Underlying keeps one underlying, and names rows that have none.
	// Fit.Date and Fit.ZeroCurve are not used.
	Fit calibrate.Options `json:"fit"`
	// Markets stand in for the presets of those names, unless Fit has a Market.
	Markets   map[string]datasets.Market `json:"markets,omitempty"`
	ZeroCurve *datasets.ZeroCurve        `json:"zero_curve,omitempty"`
}

// Save records the settings, from which another scheduler can do the same work.
func (s Settings) Save(store hive.Store) error {
	content, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	return store.Commit(nil, []hive.File{{Name: SettingsName, Content: append(content, '\n')}})
}

func (s Settings) market(implied string) (datasets.Market, error) {
	if s.Fit.Market != nil {
		return *s.Fit.Market, nil
	}
	if market, ok := s.Markets[implied]; ok {
		return market, nil
	}
	return datasets.LookupMarket(implied)
}

// window returns the calendar days whose rows a day is fitted to, its own included.
func (s Settings) window() int {
	if s.Fit.Rows != calibrate.AsTrades {
		return 1
	}
	return cmp.Or(s.Fit.Tape.WindowDays, defaultWindow)
}
