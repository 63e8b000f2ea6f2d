// Package testenv finds what some tests need from outside the repository.
// Where that is missing a test is skipped by name, unless SKEWLINE_TEST_ALL is
// set, as it is in CI: then the test fails.
package testenv

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips or fails a test that lacks what it needs.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("SKEWLINE_TEST_ALL") != "" {
		t.Fatalf("needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Root returns the folder that holds the repository's LICENSE.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "LICENSE")); err == nil {
			return dir
		}
	}
	t.Fatal("the test runs outside the repository")
	return ""
}

// Shared returns the path of a file in ../shared, the market data that may not
// be distributed with the project.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(filepath.Dir(Root(t)), "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/"+name)
	}
	return path
}

// Tool returns the path of a program on PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" on PATH")
	}
	return path
}

// DuckDB runs a query in DuckDB, a Parquet reader independent of ours, and
// returns the rows as its JSON gives them: dates and 64-bit integers are text.
func DuckDB(t testing.TB, query string) []map[string]any {
	t.Helper()
	dir := filepath.Join(Root(t), "internal", "testenv", "duckdb")
	command := exec.CommandContext(t.Context(), Tool(t, "node"), filepath.Join(dir, "query.mjs"), query)
	if _, err := os.Stat(filepath.Join(dir, "node_modules")); err != nil {
		Missing(t, "DuckDB: run npm install in internal/testenv/duckdb")
	}
	out, err := command.CombinedOutput()
	var rows []map[string]any
	if err != nil || json.Unmarshal(out, &rows) != nil {
		t.Fatalf("DuckDB on %s: %v\n%s", query, err, out)
	}
	return rows
}
