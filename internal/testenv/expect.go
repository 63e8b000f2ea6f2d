package testenv

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Must returns the value of a call that a test expects to succeed.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near fails the test unless got is within tolerance of want. NaN is near nothing.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}

// Samples holds the bundled samples to the files that their generator gives.
// With SKEWLINE_SAMPLES set, it writes them first.
func Samples(t testing.TB, generated map[string]string) {
	t.Helper()
	for name, want := range generated {
		path := filepath.Join(Root(t), "datasets", "samples", "files", name)
		if os.Getenv("SKEWLINE_SAMPLES") != "" {
			if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s differs from its generator's output (%v); run with SKEWLINE_SAMPLES=1 to write it anew", name, err)
		}
	}
}
