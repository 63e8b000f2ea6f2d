package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/pricing"
	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/models/hedge"
)

func init() { register(newHedgeCommand) }

func newHedgeCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "hedge BOOK",
		Short: "Find the trades that make a book delta-, gamma- and vega-neutral",
		Long: `Print a book's risks, the trades that cancel them, and its gains before and after over moves in spot and vol.

BOOK and --with are files of instruments, as for "skewline price". The underlying can always be traded.
Vega is per 100 vol points. CSV holds the trades, or with --scenarios the scenarios; JSON holds everything.`,
		Example: "  skewline hedge book.csv --with options.csv --run run --sticky delta",
		Args:    cobra.ExactArgs(1),
	}
	var flags pricingFlags
	var options pricing.HedgeOptions
	var with string
	var neutral []string
	var scenariosOnly bool
	command.Flags().StringVar(&with, "with", "", "`file` of the instruments to hedge with, best first")
	command.Flags().StringSliceVar(&neutral, "neutral", nil, "`risks` to cancel (default delta,gamma,vega with --with, else delta)")
	command.Flags().Var((*moveList)(&options.SpotMoves), "spot-moves", "of the scenarios (default -10%,-5%,0,5%,10%)")
	command.Flags().Var((*moveList)(&options.VolMoves), "vol-moves", "added to every vol in the scenarios (default -2%,0,2%)")
	command.Flags().BoolVar(&scenariosOnly, "scenarios", false, "print only the scenarios, one a row")
	flags.addMarket(command)
	flags.addMethod(command)
	input := addInputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		market, err := flags.open(a)
		if err != nil {
			return err
		}
		options.Options = flags.options
		for _, name := range neutral {
			options.Neutral = append(options.Neutral, hedge.Greek(strings.ToLower(strings.TrimSpace(name))))
		}
		if err := options.Validate(); err != nil {
			return usageError{err}
		}
		book, err := a.readInstruments(input, args[0])
		if with != "" && err == nil {
			options.With, err = a.readInstruments(input, with)
		}
		if err != nil {
			return err
		}
		result, err := pricing.Hedge(command.Context(), book, market, options)
		if err != nil {
			return err
		}
		a.note(result.Notes...)
		if scenariosOnly {
			return a.printRows(result.Scenarios)
		}
		return a.printHedging(result)
	}
	command.AddCommand(newAllocateCommand(a), newStaticCommand(a))
	return command
}

func (a *app) printHedging(h *pricing.Hedging) error {
	if a.format != formatTable {
		return a.print(view{JSON: h, Rows: h.Trades})
	}
	var cancelled []string
	for _, greek := range h.Neutral {
		cancelled = append(cancelled, string(greek))
	}
	nan := math.NaN()
	cash := pricing.Exposure{Name: "cash", Quantity: nan, Value: h.Cash, Delta: nan, Gamma: nan, Vega: nan, ImpactDelta: nan, ImpactGamma: nan}
	return a.print(view{More: []part{
		{"Positions", append(h.Positions, h.Book)},
		{"Trades that cancel " + strings.Join(cancelled, ", "), append(h.Trades, h.Hedged, cash)},
		{"Gain on the book", scenarioGrid(h.Scenarios, func(s pricing.Scenario) float64 { return s.Book })},
		{"Gain once hedged", scenarioGrid(h.Scenarios, func(s pricing.Scenario) float64 { return s.Hedged })},
	}})
}

// scenarioGrid sets spot moves down the side and vol moves across.
func scenarioGrid(scenarios []pricing.Scenario, gain func(pricing.Scenario) float64) table.Table {
	columns := []table.Column{{Name: "spot", Kind: table.Number, Unit: "percent"}}
	across := slices.IndexFunc(scenarios, func(s pricing.Scenario) bool { return s.SpotMove != scenarios[0].SpotMove })
	if across < 0 {
		across = len(scenarios)
	}
	for _, s := range scenarios[:across] {
		columns = append(columns, table.Column{Name: fmt.Sprintf("vol %+.4g pts", 100*s.VolMove), Kind: table.Number, Unit: "money"})
	}
	return table.Table{Columns: columns, Len: len(scenarios) / across, Cell: func(row, column int) any {
		if column == 0 {
			return scenarios[row*across].SpotMove
		}
		if value := gain(scenarios[row*across+column-1]); !math.IsNaN(value) {
			return value
		}
		return nil
	}}
}

// moveList is a flag of percentages separated by commas, kept in order without repeats.
type moveList []float64

func (m *moveList) Type() string   { return "percents" }
func (m *moveList) String() string { return strings.Trim(fmt.Sprint([]float64(*m)), "[]") }

func (m *moveList) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var move float64
		if err := (&percentValue{&move, bareRateLimit}).Set(item); err != nil {
			return err
		}
		*m = append(*m, move)
	}
	slices.Sort(*m)
	*m = slices.Compact(*m)
	return nil
}

func newAllocateCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "allocate",
		Short: "Count the futures that go with a delta trade",
		Long: `Count the futures that an option traded on volatility brings with it. A negative count is a sale.

The delta is taken to three places; the count is truncated below --round-from options, and rounded from there up.`,
		Example: `  skewline hedge allocate --quantity -27 --type call --strike 1440 --forward 1700 --vol 32% --date 2002-04-09 --expiry 2002-04-24
  skewline hedge allocate --quantity 100 --delta -0.756`,
		Args: cobra.NoArgs,
	}
	var flags pricingFlags
	var terms instrumentFlags
	var roundFrom int
	var trade struct {
		Options int     `json:"options"`
		Delta   float64 `json:"delta"`
		Futures int     `json:"futures"`
	}
	command.Flags().IntVar(&trade.Options, "quantity", 0, "options, negative if sold")
	command.Flags().Float64Var(&trade.Delta, "delta", 0, "the option's delta, in place of its terms")
	command.Flags().IntVar(&roundFrom, "round-from", 100, "the number of `options` from which the count is rounded")
	terms.addVanilla(command)
	flags.addMarket(command)
	require(command, "quantity")
	command.MarkFlagsOneRequired("delta", "strike")
	command.MarkFlagsMutuallyExclusive("delta", "strike")
	command.MarkFlagsMutuallyExclusive("delta", "type")
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if !command.Flags().Changed("delta") {
			market, err := flags.open(a)
			if err != nil {
				return err
			}
			valuation, err := pricing.Price(command.Context(), terms.record, market, flags.options)
			if err != nil {
				return flagFault(command, err)
			}
			if trade.Delta = valuation.ForwardDelta; valuation.T == 0 {
				trade.Delta = valuation.Delta
			}
		}
		if trade.Futures, err = hedge.Allocate(trade.Options, trade.Delta, roundFrom); err != nil {
			return usageError{err}
		}
		return a.printRecord(trade)
	}
	return command
}

func newStaticCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "static",
		Short: "List the European options that replicate a barrier option",
		Long: `List the options for the writer of a barrier option to hold until the barrier is reached. At that moment
they are sold, and for a knock-in the vanilla is bought. The match is exact only without carry or skew;
the gap between value and cost shows what is left.`,
		Example: "  skewline hedge static --instrument down-and-out --type call --strike 100 --barrier 90 --forward 100 --vol 20% --t 1",
		Args:    cobra.NoArgs,
	}
	var flags pricingFlags
	var terms instrumentFlags
	terms.addBarrier(command)
	terms.addVanilla(command)
	terms.addQuantity(command)
	flags.addMarket(command)
	flags.addMethod(command)
	require(command, "instrument", "barrier")
	command.RunE = func(command *cobra.Command, _ []string) error {
		market, err := flags.open(a)
		if err != nil {
			return err
		}
		result, err := pricing.Replicate(command.Context(), terms.instrument(command), market, flags.options)
		if err != nil {
			return flagFault(command, err)
		}
		if result.Note != "" {
			a.note(result.Note)
		}
		return a.print(view{JSON: result, Head: table.Of(result).Select("value", "cost"), Rows: result.Legs,
			Columns: []string{"quantity", "instrument", "type", "strike", "vol", "premium", "value"}})
	}
	return command
}

