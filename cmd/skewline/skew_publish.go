package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/calibrate/skew"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/output"
	"github.com/skewline/skewline/reports"
	"github.com/skewline/skewline/surface"
)

// publishFlags are those that skew publish and skew move share.
type publishFlags struct {
	command              *cobra.Command
	in                   *inputFlags
	options              skew.PublishOptions
	date                 datasets.Date
	forwards, atms       []float64
	underlying, marks    string
	previous, shown, out string
	noReport             bool
	sources              []datasets.Source
}

func addPublishFlags(command *cobra.Command) *publishFlags {
	f := &publishFlags{command: command, in: addInputFlags(command), shown: "floating"}
	flags := command.Flags()
	dateFlag(command, &f.date, "date", "a table's date, if it has none")
	flags.StringVar(&f.underlying, "underlying", "", "`name` of one in a table of several")
	flags.Float64SliceVar(&f.forwards, "forward", nil, "a table's futures `prices`, nearest expiry first")
	flags.Lookup("forward").DefValue = ""
	volsFlag(command, &f.atms, "atm-vol", "a floating table's ATM `vols`, nearest expiry first")
	flags.StringVar(&f.marks, "marks", "", "`file` or folder of marks, in place of --forward and --atm-vol")
	levelsFlag(command, &f.options.Moneyness, "moneyness", "`levels` of the floating table (default: 70%:130%:5%)", true)
	levelsFlag(command, &f.options.Strikes, "strikes", "`levels` of the table by strike, as a list or FIRST:LAST:STEP (default: round strikes)", false)
	wordFlag(command, &f.shown, "table", "the table to print: floating, by-strike, by-delta, change or std-error")
	flags.StringVar(&f.out, "out", "", "`folder` for the tables as CSV, XLSX and Parquet, and the report")
	flags.BoolVar(&f.noReport, "no-report", false, "leave out report.html")
	return f
}

func newSkewPublishCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "publish RUN|TABLE",
		Short: "Write a surface as the exchange's skew tables",
		Long: `Write a surface as three tables: floating (relative to the ATM vol, 70% to 130% of the future),
by strike and by delta. Given a table in place of a run, it converts that to the other forms.`,
		Example: `  skewline skew publish august --previous july --out tables
  skewline skew publish usdzar-2011-02-strike-skew.csv --date 2011-02-07 --forward 7.15,7.25,7.35,7.45`,
		Args: cobra.ExactArgs(1),
	}
	f := addPublishFlags(command)
	command.Flags().StringVar(&f.previous, "previous", "", "the last `run` or published tables, to show the change")
	command.RunE = func(_ *cobra.Command, args []string) error {
		s, err := f.open(a, args[0])
		if err != nil {
			return err
		}
		if f.options.Previous, err = f.openPrevious(a, s.Spec().Underlying); err != nil {
			return fmt.Errorf("--previous: %w", err)
		}
		return f.publish(a, s)
	}
	return command
}

func newSkewMoveCommand(a *app) *cobra.Command {
	var to []float64
	var by float64
	var futures string
	var sticky skew.Sticky
	command := &cobra.Command{
		Use:   "move RUN|TABLE --sticky strike|delta",
		Short: "Move a skew to new futures prices, and write its tables",
		Long: `Move a skew to new futures prices. By sticky strike each strike keeps its vol, and the ATM vol slides
along the skew. By sticky delta each moneyness keeps its vol. The change is from the skew before the move.`,
		Example: `  skewline skew move tables --sticky strike --by=-3%
  skewline skew move august --sticky delta --futures futures.csv --out moved`,
		Args: cobra.ExactArgs(1),
	}
	f, flags := addPublishFlags(command), command.Flags()
	wordFlag(command, &sticky, "sticky", "what keeps its vol: strike or delta")
	flags.Float64SliceVar(&to, "to", nil, "the new futures `prices`, nearest expiry first")
	flags.Lookup("to").DefValue = ""
	rateFlag(command, &by, "by", "move every future by this much")
	flags.StringVar(&futures, "futures", "", "`file` of the new futures prices: underlying, expiry, forward")
	require(command, "sticky")
	command.MarkFlagsOneRequired("to", "by", "futures")
	command.MarkFlagsMutuallyExclusive("to", "by", "futures")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if sticky != skew.StickyDelta && sticky != skew.StickyStrike {
			return usagef("--sticky is %q; choose strike or delta", sticky)
		}
		s, err := f.open(a, args[0])
		if err != nil {
			return err
		}
		spec := s.Spec()
		forwards, err := perExpiry("to", to, len(spec.Expiries))
		if err != nil {
			return err
		}
		prices, err := readIfGiven(a, f.in, readMarks, futures)
		if err != nil {
			return err
		}
		f.sources = append(f.sources, prices.Sources...)
		for i, e := range spec.Expiries {
			if flags.Changed("by") {
				forwards[i] = e.Forward * (1 + by)
			} else if futures != "" {
				if forwards[i] = prices.Latest(spec.Underlying, e.Date).Forward; forwards[i] == 0 {
					return fmt.Errorf("%s has no price for %s %s", futures, spec.Underlying, e.Date)
				}
			}
		}
		f.options.Previous = s
		if s, err = skew.Move(s, forwards, sticky); err != nil {
			return err
		}
		return f.publish(a, s)
	}
	return command
}

// open returns the surface of a run or of a table.
func (f *publishFlags) open(a *app, path string) (*surface.Surface, error) {
	if f.out != "" {
		if err := output.Replaceable(f.out); err != nil {
			return nil, err
		}
	}
	if !holdsSurface(path) {
		return f.openTable(a, path)
	}
	if len(f.forwards)+len(f.atms) > 0 || f.marks != "" {
		return nil, usagef("--forward, --atm-vol and --marks complete a table; a run has its own, which `skewline skew move` changes")
	}
	run, err := a.openRun(path)
	if err != nil {
		return nil, err
	}
	if !f.date.IsZero() && f.date != run.Date {
		return nil, usagef("the run is of %s, not of --date %s", run.Date, f.date)
	}
	f.options.Run = run
	return run.Surface, nil
}

func (f *publishFlags) openTable(a *app, path string) (*surface.Surface, error) {
	table, err := readFile(a, f.in, readSkewTable, path)
	if err != nil {
		return nil, err
	}
	a.noteOrigin(table.Origin)
	if table, err = smilesOf(table, f.underlying); err != nil {
		return nil, err
	}
	if len(f.atms) > 0 && !table.Floating {
		return nil, usagef("--atm-vol is for a floating table, and this one has whole vols")
	}
	marks, err := readIfGiven(a, f.in, readMarks, f.marks)
	if err != nil {
		return nil, err
	}
	f.sources = append(table.Sources, marks.Sources...)
	if table, err = skew.Complete(table, marks); err != nil {
		return nil, err
	}
	if err := setFromFlags(table, f.forwards, "atm-vol", f.atms); err != nil {
		return nil, err
	}
	return skew.Surface(table, f.date)
}

// setFromFlags gives a table's smiles the futures of --forward and the ATM vols of another flag.
func setFromFlags(table datasets.Skew, forwards []float64, atmFlag string, atms []float64) error {
	forwards, err := perExpiry("forward", forwards, len(table.Smiles))
	if err != nil {
		return err
	}
	if atms, err = perExpiry(atmFlag, atms, len(table.Smiles)); err != nil {
		return err
	}
	for i := range table.Smiles {
		smile := &table.Smiles[i]
		smile.Forward, smile.ATMVol = cmp.Or(forwards[i], smile.Forward), cmp.Or(atms[i], smile.ATMVol)
	}
	return nil
}

func (f *publishFlags) openPrevious(a *app, underlying string) (*surface.Surface, error) {
	if f.previous == "" {
		return nil, nil
	}
	if holdsSurface(f.previous) {
		return history.OpenSurface(f.previous)
	}
	table, err := readFile(a, f.in, readSkewTable, f.previous)
	if err != nil {
		return nil, err
	}
	if table, err = smilesOf(table, underlying); err != nil {
		return nil, err
	}
	f.sources = append(f.sources, table.Sources...)
	return skew.Surface(table, 0)
}

func (f *publishFlags) publish(a *app, s *surface.Surface) error {
	p, err := skew.Publish(s, f.options)
	if err != nil {
		return err
	}
	p.Sources = append(p.Sources, f.sources...)
	grids := p.Grids()
	shown := slices.IndexFunc(grids, func(g skew.Grid) bool { return g.Name == f.shown })
	if shown < 0 {
		return usagef("there is no table %q here; choose floating, by-strike or by-delta, change with --previous, or std-error after a fit to trades", f.shown)
	}
	a.note(p.Notes...)
	for smile := range slices.Chunk(p.Floating, len(p.Settings.Moneyness)) {
		if smile[0].Borrowed {
			a.notef("%s had few trades or none, and borrows from the other expiries", smile[0].Expiry)
		}
	}
	if len(p.Breaches) > 0 {
		a.notef("the surface has arbitrage in %d places, which the report and --format json list", len(p.Breaches))
	}
	if err := saveIfAsked(a, f.command, f.out, f.noReport, p.Save, reports.Skew); err != nil {
		return err
	}
	var more []part
	if change := slices.IndexFunc(grids, func(g skew.Grid) bool { return g.Name == "change" }); change >= 0 && shown == 0 {
		more = []part{{"Change in the floating skew", gridForPeople(grids[change])}}
	}
	return a.printGrid(grids[shown], p, more...)
}
