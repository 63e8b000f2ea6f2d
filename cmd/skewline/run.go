package main

import (
	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/surface"
)

// openRun opens a run, or a day of a dataset, with all its tables.
func (a *app) openRun(path string) (*calibrate.Result, error) {
	result, err := history.OpenRun(path)
	if err == nil {
		a.noteSynthetic(result.Synthetic)
	}
	return result, err
}

// openSurface opens only a run's surface.
func (a *app) openSurface(path string) (*surface.Surface, error) {
	s, err := history.OpenSurface(path)
	if err == nil {
		a.noteSynthetic(s.Spec().Synthetic)
	}
	return s, err
}
