package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
)

// addRuleFlags defines --rules and a flag for each of its figures. The function
// that it returns gives the rule set with those that were set.
func addRuleFlags(command *cobra.Command) func() (atm.Rules, error) {
	var name string
	var order []string
	var set atm.Rules
	flags := command.Flags()
	wordFlag(command, &name, "rules", "the rule set: jse-2019, jse-2008 or jse-a085 (default: jse-2019)")
	flags.StringSliceVar(&order, "order", nil, "rule: `sources` to try in turn, from screen, trades, poll, link and historical")
	flags.Float64Var(&set.MinContracts, "min-contracts", 0, "rule: least contracts in an expiry's trades together")
	flags.Float64Var(&set.MinTradeContracts, "min-trade-contracts", 0, "rule: least contracts in one trade or order")
	flags.BoolVar(&set.VolTradesOnly, "vol-trades-only", false, "rule: bar trades that state a premium but no vol")
	flags.BoolVar(&set.NoSelfTrades, "no-self-trades", false, "rule: bar a member trading with itself or its client")
	flags.StringSliceVar(&set.Indices, "indices", nil, "rule: the `underlyings` that are indices")
	flags.Float64Var(&set.IndexPoints, "index-points", 0, "rule: greatest distance of an index's strike from the future")
	rateFlag(command, &set.StockDistance, "stock-distance", "rule: greatest distance of a stock's strike from the future")
	flags.IntVar(&set.StrikesEitherSide, "strikes-either-side", 0, "rule: strikes that count on either side of the money")
	flags.Float64Var(&set.StrikeInterval, "strike-interval", 0, "rule: the step between strikes (default: inferred, at most 50)")
	flags.TextVar(&set.WindowStart, "window-start", datasets.Clock(0), "rule: `time` at which the closing window starts")
	flags.TextVar(&set.WindowEnd, "window-end", datasets.Clock(0), "rule: `time` at which it ends")
	flags.Float64Var(&set.DirectionWeight, "direction-weight", 0, "rule: weight of calls when the future rose, and of puts when it fell")
	flags.IntVar(&set.HistoryWindow, "history-window", 0, "rule: daily returns in a historical vol")
	flags.IntVar(&set.HistoryCount, "history-count", 0, "rule: days of historical vol that are averaged")
	return func() (atm.Rules, error) {
		rules, err := atm.LookupRules(name)
		if err != nil {
			return rules, err
		}
		for _, source := range order {
			set.Order = append(set.Order, atm.Source(strings.ToLower(source)))
		}
		override(command, "order", &rules.Order, set.Order)
		override(command, "min-contracts", &rules.MinContracts, set.MinContracts)
		override(command, "min-trade-contracts", &rules.MinTradeContracts, set.MinTradeContracts)
		override(command, "vol-trades-only", &rules.VolTradesOnly, set.VolTradesOnly)
		override(command, "no-self-trades", &rules.NoSelfTrades, set.NoSelfTrades)
		override(command, "indices", &rules.Indices, set.Indices)
		override(command, "index-points", &rules.IndexPoints, set.IndexPoints)
		override(command, "stock-distance", &rules.StockDistance, set.StockDistance)
		override(command, "strikes-either-side", &rules.StrikesEitherSide, set.StrikesEitherSide)
		override(command, "strike-interval", &rules.StrikeInterval, set.StrikeInterval)
		override(command, "window-start", &rules.WindowStart, set.WindowStart)
		override(command, "window-end", &rules.WindowEnd, set.WindowEnd)
		override(command, "direction-weight", &rules.DirectionWeight, set.DirectionWeight)
		override(command, "history-window", &rules.HistoryWindow, set.HistoryWindow)
		override(command, "history-count", &rules.HistoryCount, set.HistoryCount)
		return rules, rules.Validate()
	}
}

// override sets target to a flag's value if the flag was given.
func override[T any](command *cobra.Command, flag string, target *T, value T) {
	if command.Flags().Changed(flag) {
		*target = value
	}
}
