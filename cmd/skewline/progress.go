package main

import (
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/skewline/skewline/calibrate/history"
)

// progressPause is the least time between two lines of progress in a log.
const progressPause = 5 * time.Second

// progress shows a long job's stages on standard error: as bars on a terminal,
// and otherwise as a line now and then. Call stop before printing anything else.
func (a *app) progress() (report func(history.Progress), stop func()) {
	if file, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		var last time.Time
		return func(p history.Progress) {
			if p.Done == 0 || time.Since(last) >= progressPause {
				a.notef("%s: %d of %d done", p.Stage, p.Done, p.Total)
				last = time.Now()
			}
		}, func() {}
	}
	bars := mpb.New(mpb.WithOutput(a.stderr), mpb.WithWidth(40))
	var bar *mpb.Bar
	report = func(p history.Progress) {
		if p.Done == 0 {
			bar = bars.AddBar(int64(p.Total),
				mpb.PrependDecorators(decor.Name(p.Stage, decor.WC{W: 10, C: decor.DindentRight})),
				mpb.AppendDecorators(decor.CountersNoUnit("%d of %d  "), decor.OnComplete(decor.AverageETA(decor.ET_STYLE_GO), "")))
		}
		bar.SetCurrent(int64(p.Done))
	}
	return report, func() {
		if bar != nil {
			bar.Abort(false) // of no effect on one that is complete
		}
		bars.Wait()
	}
}
