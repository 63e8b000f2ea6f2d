package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// TestStoredResultsOpenWithTheSameNumbers reads what each released format wrote.
// A folder of testdata/stored never changes: its answers.txtar holds a command
// line as each file's name, and the CSV that the release printed for it.
func TestStoredResultsOpenWithTheSameNumbers(t *testing.T) {
	archives, _ := filepath.Glob("testdata/stored/*/answers.txtar")
	if len(archives) == 0 {
		t.Fatal("there are no stored results")
	}
	for _, path := range archives {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			answers, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			scratch := t.TempDir()
			if err := os.CopyFS(scratch, os.DirFS(filepath.Dir(path))); err != nil {
				t.Fatal(err)
			}
			t.Chdir(scratch)
			for _, answer := range answers.Files {
				var stdout, stderr bytes.Buffer
				if run(t.Context(), append(strings.Fields(answer.Name), "--format", "csv"), &stdout, &stderr) != exitDone {
					t.Fatalf("%s: %s", answer.Name, &stderr)
				}
				holdsColumns(t, answer.Name, parseCSV(t, stdout.Bytes()), parseCSV(t, answer.Data))
			}
		})
	}
}

func parseCSV(t *testing.T, content []byte) [][]string {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	return records
}

// holdsColumns allows new columns, and the last digits in which processors differ.
func holdsColumns(t *testing.T, name string, got, want [][]string) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d rows, want %d", name, len(got), len(want))
	}
	for column, title := range want[0] {
		place := slices.Index(got[0], title)
		if place < 0 {
			t.Fatalf("%s: the column %s is gone", name, title)
		}
		for row := range want {
			now, then := got[row][place], want[row][column]
			x, errX := strconv.ParseFloat(now, 64)
			y, errY := strconv.ParseFloat(then, 64)
			if now != then && (errX != nil || errY != nil || math.Abs(x-y) > 1e-12*max(math.Abs(y), 1)) {
				t.Errorf("%s: row %d has %s %s, want %s", name, row, title, now, then)
			}
		}
	}
}
