package history

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/daywork"
	"github.com/skewline/skewline/internal/hive"
	"github.com/skewline/skewline/internal/parallel"
)

// ErrLocked is returned by Build while another run writes to the dataset.
var ErrLocked = hive.ErrLocked

// longestWindow bounds the days that each trade is copied to.
const longestWindow = 366

// Options steer Build. The zero value fits every underlying and day with the
// model that suits it.
type Options struct {
	Read datasets.Options
	// Fit applies to each day. Its Underlying keeps only that one, and names rows
	// that have none. Its Date is not used. With Rows set to AsTrades, each day
	// that has trades is fitted to the window of days that it ends.
	Fit calibrate.Options
	// Markets stand in for the presets that the files' layouts imply, by name.
	// Fit.Market, if set, holds for every file instead.
	Markets map[string]datasets.Market
	// From and To, if set, are the first and the last day to fit.
	From, To datasets.Date
	// Force fits days again although nothing about them has changed.
	Force bool
	// Progress, if set, hears of each step, one call at a time.
	Progress func(Progress)
	// Finish, if set, runs after the last day while the dataset is still locked.
	Finish func(*Dataset, Outcome) error
}

// Validate returns an error for a setting that no input could make right.
func (o Options) Validate() error {
	switch {
	case !o.To.IsZero() && o.To < o.From:
		return fmt.Errorf("the first day, %s, is after the last, %s", o.From, o.To)
	case o.Fit.Tape.WindowDays < 0 || o.Fit.Tape.WindowDays > longestWindow:
		return fmt.Errorf("the window is %d days; it must be from 1 to %d", o.Fit.Tape.WindowDays, longestWindow)
	case o.Fit.Tape.Prior != nil:
		return errors.New("a history cannot take a prior, since each day must be fitted from the inputs alone")
	}
	return errors.Join(o.Read.Validate(), o.Fit.Validate())
}

// Outcome counts the days of the inputs, whether this run wrote them or an earlier one.
type Outcome struct {
	Days      int `json:"days"`      // fitted
	Failed    int `json:"failed"`    // days that could not be fitted, and files that could not be read
	Closed    int `json:"closed"`    // weekends and holidays
	Written   int `json:"written"`   // of the fitted days, those that were new or changed
	Unchanged int `json:"unchanged"` // and the others

	Synthetic bool      `json:"synthetic"` // some of the quotes were generated
	Problems  []Problem `json:"problems"`
	Notes     []string  `json:"notes"`   // on days that were fitted
	Ignored   []string  `json:"ignored"` // files that were not taken for quotes
}

// Problem is a day or a file that was passed over.
type Problem struct {
	Underlying string        `json:"underlying"`
	Date       datasets.Date `json:"date"`
	File       string        `json:"file"`
	Status     string        `json:"status"` // failed or closed
	Reason     string        `json:"reason"`
}

// Build calibrates each underlying and day in the given files and folders into
// the dataset dir, on all cores, with a day in memory for each.
//
// Days that dir already holds for the same rows and settings are left as they
// are, and so are days that the inputs do not mention. A bad day or file is
// recorded in the Outcome and in the dataset, and is no error. After an error,
// or after the process is killed, the same call carries on where it stopped.
func Build(ctx context.Context, paths []string, dir string, options Options) (Outcome, error) {
	if err := options.Validate(); err != nil {
		return Outcome{}, err
	}
	inputs, ignored, err := daywork.Find(paths)
	if err != nil {
		return Outcome{}, err
	}
	b := &builder{Options: options, folder: hive.Folder(dir), settings: daywork.Settings{
		Read: options.Read, Fit: options.Fit, Markets: options.Markets, ZeroCurve: options.Fit.ZeroCurve,
	}}
	unlock, err := b.folder.Lock()
	if err != nil {
		return Outcome{}, err
	}
	defer unlock()
	if err := b.settings.Save(b.folder); err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Ignored: ignored}
	tasks, err := b.survey(ctx, inputs, &outcome)
	if err == nil {
		err = b.fit(ctx, tasks)
	}
	if err != nil {
		return Outcome{}, err
	}
	for _, t := range tasks {
		outcome.count(t)
	}
	if options.Finish != nil {
		err = options.Finish(&Dataset{dir}, outcome)
	}
	return outcome, err
}

type builder struct {
	Options
	folder   hive.Folder
	settings daywork.Settings
}

// task is one day, and where its rows are.
type task struct {
	hive.Key
	sources []*source
	digests []string
	rows    int

	current bool // the dataset had it already
	daywork.Verdict
}

// survey finds which days the inputs hold. Any file may hold rows of any day,
// so no day is fitted until all have been read.
func (b *builder) survey(ctx context.Context, inputs []daywork.Input, outcome *Outcome) ([]*task, error) {
	entries := make([][]daywork.Entry, len(inputs))
	err := stage(ctx, b.Progress, "reading", len(inputs), func(i int) (err error) {
		var known []daywork.Entry
		if !b.Force { // entries that are absent or damaged are made again
			known, _ = datasets.ReadParquet[daywork.Entry](filepath.Join(string(b.folder), daywork.EntriesName(inputs[i])))
		}
		entries[i], err = daywork.Survey(ctx, b.folder, inputs[i], b.settings, known)
		return err
	})
	if err != nil {
		return nil, err
	}
	tasks := map[hive.Key]*task{}
	for i, input := range inputs {
		file := &source{Input: input, days: len(entries[i])}
		for _, entry := range entries[i] {
			if entry.Error != "" {
				outcome.Failed++
				outcome.Problems = append(outcome.Problems, Problem{File: input.Name, Status: daywork.Failed, Reason: entry.Error})
			}
			key := entry.Key()
			if key.Date.IsZero() || key.Date < b.From || !b.To.IsZero() && key.Date > b.To {
				continue
			}
			if tasks[key] == nil {
				tasks[key] = &task{Key: key}
			}
			t := tasks[key]
			t.sources, t.digests, t.rows = append(t.sources, file), append(t.digests, entry.Digest), t.rows+entry.Rows
		}
	}
	maps.DeleteFunc(tasks, func(_ hive.Key, t *task) bool { return t.rows == 0 })
	return slices.SortedFunc(maps.Values(tasks), func(a, b *task) int { return a.Compare(b.Key) }), nil
}

// fit does the days that are new or changed.
func (b *builder) fit(ctx context.Context, tasks []*task) error {
	err := parallel.For(ctx, len(tasks), func(i int) error {
		t := tasks[i]
		fingerprint, err := b.settings.Fingerprint(t.Date, t.digests)
		if record, ok := daywork.Current(b.folder, t.Key, fingerprint); ok && !b.Force {
			t.current, t.Verdict = true, record.Verdict
		}
		return err
	})
	if err != nil {
		return err
	}
	pending := slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return t.current })
	for _, t := range pending {
		for _, file := range t.sources {
			file.want(t.Key)
		}
	}
	return stage(ctx, b.Progress, "fitting", len(pending), func(i int) error { return b.do(ctx, pending[i]) })
}

func (b *builder) do(ctx context.Context, t *task) error {
	var pieces []daywork.Piece
	for _, file := range t.sources {
		more, err := file.take(ctx, t.Key, b.settings, b.folder)
		if err != nil {
			return err
		}
		pieces = append(pieces, more...)
	}
	day, err := daywork.Gather(pieces, b.settings)
	if err != nil {
		return err
	}
	record, err := day.Do(ctx, b.folder)
	t.Verdict = record.Verdict
	return err
}

func (o *Outcome) count(t *task) {
	o.Synthetic = o.Synthetic || t.Synthetic
	switch {
	case t.Status == daywork.Closed:
		o.Closed++
	case t.Status == daywork.Failed:
		o.Failed++
	case t.current:
		o.Days, o.Unchanged = o.Days+1, o.Unchanged+1
	default:
		o.Days, o.Written = o.Days+1, o.Written+1
	}
	if t.Status != daywork.Fitted {
		o.Problems = append(o.Problems, Problem{t.Underlying, t.Date, t.sources[0].Name, t.Status, t.Reason})
	} else if t.Reason != "" && !slices.Contains(o.Notes, t.Reason) {
		o.Notes = append(o.Notes, t.Reason)
	}
}
