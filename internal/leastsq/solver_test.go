package leastsq

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func rosenbrock(x []float64, sum *Sum) {
	sum.Add(10*(x[1]-x[0]*x[0]), []float64{-20 * x[0], 10})
	sum.Add(1-x[0], []float64{-1, 0})
}

func TestMinima(t *testing.T) {
	inDisc := func(x []float64, sum *Sum) {
		sum.Add(x[0]-3, []float64{1, 0})
		sum.Add(x[1]-4, []float64{0, 1})
		sum.KeepPositive(1e3*(1-x[0]*x[0]-x[1]*x[1]), []float64{-2e3 * x[0], -2e3 * x[1]})
	}
	logarithm := func(x []float64, sum *Sum) { sum.Add(math.Log(x[0]), []float64{1 / x[0], 0}) }
	for name, c := range map[string]struct {
		problem     Problem
		start, want []float64
	}{
		"free":       {Problem{Evaluate: rosenbrock}, []float64{-1.2, 1}, []float64{1, 1}},
		"bounded":    {Problem{Evaluate: rosenbrock, Upper: []float64{0.5, 9}}, []float64{-1.2, 1}, []float64{0.5, 0.25}},
		"fixed":      {Problem{Evaluate: rosenbrock, Lower: []float64{2, -9}, Upper: []float64{2, 9}}, []float64{0, 0}, []float64{2, 4}},
		"soft limit": {Problem{Evaluate: inDisc}, []float64{0, 0}, []float64{0.6, 0.8}},
		"past a NaN": {Problem{Evaluate: logarithm}, []float64{50, 7}, []float64{1, 7}},
	} {
		result := new(Solver).Solve(c.problem, c.start)
		if !result.Converged || !floats.EqualApprox(c.start, c.want, 1e-5) {
			t.Errorf("%s: got %v, %+v; want %v", name, c.start, result, c.want)
		}
	}
}

func TestUnusableStart(t *testing.T) {
	problem := Problem{Evaluate: func(_ []float64, sum *Sum) { sum.Add(math.NaN(), []float64{1}) }}
	if result := new(Solver).Solve(problem, []float64{0}); result.Converged || !math.IsInf(result.Cost, 1) {
		t.Errorf("got %+v", result)
	}
}

// The first of Anscombe's quartet (1973): y = 3.0001 + 0.5001 x, with standard
// errors 1.1247 and 0.1179.
func TestStandardErrors(t *testing.T) {
	x := []float64{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5}
	y := []float64{8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68}
	ones, residuals := make([]float64, len(x)), make([]float64, len(x))
	floats.AddConst(1, ones)
	var line Sum
	// The slope is split between two parameters, so only their sum is determined.
	problem := Problem{Evaluate: func(p []float64, sum *Sum) {
		for i := range x {
			residuals[i] = p[0] + (p[1]+p[2])*x[i] - y[i]
		}
		line.Reset(2)
		line.AddColumns(residuals, [][]float64{ones, x})
		sum.AddChained(&line, [][]float64{{1, 0, 0}, {0, 1, 1}})
	}}
	var solver Solver
	p := make([]float64, 3)
	if gap := GradientError(problem, p); gap > 1e-6 {
		t.Errorf("gradient off by %g", gap)
	}
	solver.Solve(problem, p)
	covariance := solver.Covariance(problem, p)
	perDegree := math.Sqrt(8.0 / 9) // the redundant parameter takes a degree of freedom
	got := []float64{p[0], p[1] + p[2], perDegree * covariance.StdErr(0), perDegree * covariance.StdErrOf([]float64{0, 1, 1})}
	if want := []float64{3.0001, 0.5001, 1.1247, 0.1179}; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := covariance.StdErr(1); !math.IsNaN(got) {
		t.Errorf("an undetermined parameter has standard error %g", got)
	}
}

func TestReusedSolverAllocatesNothing(t *testing.T) {
	var solver Solver
	x := make([]float64, 2)
	allocations := testing.AllocsPerRun(5, func() {
		x[0], x[1] = -1.2, 1
		solver.Solve(Problem{Evaluate: rosenbrock}, x)
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}
