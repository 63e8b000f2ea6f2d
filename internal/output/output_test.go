package output_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/skewline/skewline/internal/output"
)

func TestFailureLeavesTheOldFolderAndNothingElse(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "run")
	write := func(ctx context.Context, text string, then func() error) error {
		return output.Files(ctx, dir, map[string]func(io.Writer) error{"a": func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, then())
		}})
	}
	if err := write(t.Context(), "old", func() error { return nil }); err != nil {
		t.Fatal(err)
	}
	full := errors.New("disk full")
	if err := write(t.Context(), "new", func() error { return full }); !errors.Is(err, full) {
		t.Errorf("a failed write returned %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := write(ctx, "new", func() error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted write returned %v", err)
	}
	content, _ := os.ReadFile(filepath.Join(dir, "a"))
	if entries, _ := os.ReadDir(parent); string(content) != "old" || len(entries) != 1 {
		t.Errorf("the folder holds %q, among %v", content, entries)
	}
}
