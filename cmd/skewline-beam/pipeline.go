package main

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/skewline/skewline/internal/daywork"
)

// counters is the namespace of the pipeline's counters.
const counters = "skewline"

func init() {
	register.DoFn3x1[context.Context, daywork.Input, func(string, []byte), error](&splitFn{})
	register.DoFn3x1[context.Context, string, func(*[]byte) bool, error](&fitFn{})
	register.Emitter2[string, []byte]()
	register.Iter1[[]byte]()
}

// newPipeline splits each file by underlying and day, brings each day's pieces
// together, and fits it.
func newPipeline(inputs []daywork.Input, job Job) *beam.Pipeline {
	pipeline, scope := beam.NewPipelineWithRoot()
	files := beam.Reshuffle(scope, beam.CreateList(scope, inputs))
	pieces := beam.ParDo(scope, &splitFn{Job: job}, files)
	beam.ParDo0(scope, &fitFn{Job: job}, beam.GroupByKey(scope, pieces))
	return pipeline
}

// Job is what every worker is told. Beam sends only exported fields.
type Job struct {
	Dataset  string
	Settings []byte // daywork.Settings as JSON
	Force    bool
}

func (j Job) settings() (settings daywork.Settings, err error) {
	err = json.Unmarshal(j.Settings, &settings)
	return settings, err
}

func count(ctx context.Context, name string) { beam.NewCounter(counters, name).Inc(ctx, 1) }

type splitFn struct{ Job Job }

// ProcessElement surveys the whole file before it emits any of it, so that a
// file which breaks off halfway gives no days.
func (f *splitFn) ProcessElement(ctx context.Context, input daywork.Input, emit func(string, []byte)) error {
	settings, err := f.Job.settings()
	if err != nil {
		return err
	}
	store, release, err := openStore(ctx, f.Job.Dataset)
	if err != nil {
		return err
	}
	defer release()
	if input, err = fetch(ctx, input); err != nil {
		return err
	}
	entries, err := daywork.Survey(ctx, store, input, settings, nil)
	if err != nil {
		return err
	}
	if reason := entries[0].Error; reason != "" {
		log.Warnf(ctx, "passed over: %s", reason)
		count(ctx, "failed")
		return nil
	}
	return daywork.Split(ctx, input, settings, func(piece daywork.Piece) error {
		var encoded bytes.Buffer
		if err := gob.NewEncoder(&encoded).Encode(piece); err != nil {
			return err
		}
		emit(piece.String(), encoded.Bytes())
		return nil
	})
}

type fitFn struct{ Job Job }

// ProcessElement may be retried: a day that is done again gets the same files.
func (f *fitFn) ProcessElement(ctx context.Context, _ string, next func(*[]byte) bool) error {
	settings, err := f.Job.settings()
	if err != nil {
		return err
	}
	var pieces []daywork.Piece
	for encoded := []byte(nil); next(&encoded); {
		var piece daywork.Piece
		if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&piece); err != nil {
			return err
		}
		pieces = append(pieces, piece)
	}
	day, err := daywork.Gather(pieces, settings)
	if err != nil || day.Own == 0 {
		return err
	}
	store, release, err := openStore(ctx, f.Job.Dataset)
	if err != nil {
		return err
	}
	defer release()
	change := "unchanged"
	record, current := daywork.Current(store, day.Key, day.Fingerprint)
	if !current || f.Job.Force {
		change = "written"
		if record, err = day.Do(ctx, store); err != nil {
			return err
		}
	}
	if record.Status != daywork.Fitted {
		log.Warnf(ctx, "passed over %s: %s", day.Key, record.Reason)
		count(ctx, record.Status)
		return nil
	}
	count(ctx, "days")
	count(ctx, change)
	return nil
}
