package slicefit

import (
	"slices"
	"sync"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/internal/leastsq"
)

// mostVariables is the size of the largest model of one slice.
const mostVariables = 5

// A Workspace is the scratch memory for fitting one slice at a time. Touching fresh
// memory for every slice would take as long as the fit itself.
type Workspace struct {
	Solver    leastsq.Solver
	Residuals []float64   // for a batch of points
	Columns   [][]float64 // their derivatives by each variable
	roots     []float64
}

// All is like the function All, but the result lasts only until the next call.
func (w *Workspace) All(s fit.Slice) Points {
	w.roots = slices.Grow(w.roots[:0], len(s.K))[:len(s.K)]
	return allIn(s, w.roots)
}

// Workspaces lends a Workspace to each goroutine. The zero value is ready.
type Workspaces struct{ pool sync.Pool }

// Lend calls work with a workspace that nothing else is using.
func (ws *Workspaces) Lend(work func(*Workspace)) {
	w, reused := ws.pool.Get().(*Workspace)
	if !reused {
		room := Columns(mostVariables+1, BatchSize)
		w = &Workspace{Residuals: room[0], Columns: room[1:]}
	}
	work(w)
	ws.pool.Put(w)
}
