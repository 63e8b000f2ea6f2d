package testenv

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Promised holds what the project offers today to the list in a file of what it
// has promised, a line each. Nothing promised may go or change. Anything new
// fails too until it is promised, by running the test with SKEWLINE_PROMISE=1.
func Promised(t testing.TB, path string, offered []string) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	slices.Sort(offered)
	offered = slices.Compact(offered)
	for _, line := range promised {
		if _, kept := slices.BinarySearch(offered, line); !kept {
			t.Errorf("users rely on this, and it is gone or changed: %s", line)
		}
	}
	if t.Failed() {
		return
	}
	if os.Getenv("SKEWLINE_PROMISE") != "" {
		if err := os.WriteFile(path, []byte(strings.Join(offered, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range offered {
		if !slices.Contains(promised, line) {
			t.Errorf("new, and for ever once released; run with SKEWLINE_PROMISE=1 to add it to %s: %s", path, line)
		}
	}
}
