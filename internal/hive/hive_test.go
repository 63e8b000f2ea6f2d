package hive

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/skewline/skewline/internal/civil"
)

func locked(t *testing.T) Folder {
	t.Helper()
	folder := Folder(filepath.Join(t.TempDir(), "dataset"))
	unlock, err := folder.Lock()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(unlock)
	return folder
}

func TestAnySymbolNamesOneFolder(t *testing.T) {
	folder := locked(t)
	names := []string{"../../up", "BRK.B", "USD/ZAR", "^SPX", "a=b 100%", "日経"}
	for _, name := range names {
		file := Key{name, civil.New(2019, 6, 26)}.Path("days", "part")
		if strings.Count(file, "/") != 3 || strings.Count(file, "=") != 2 {
			t.Errorf("%q is filed under %s", name, file)
		}
		if err := folder.Commit(nil, []File{{Name: file}}); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := Underlyings(string(folder), "days"); err != nil || !slices.Equal(got, names) {
		t.Errorf("read back %q, %v", got, err)
	}
}

func TestLockAdmitsOneWriter(t *testing.T) {
	folder := locked(t)
	busy := filepath.Join(folder.Scratch(), "busy")
	if err := os.WriteFile(busy, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := folder.Lock(); !errors.Is(err, ErrLocked) {
		t.Errorf("a second writer got %v", err)
	}
	if _, err := os.Stat(busy); err != nil {
		t.Errorf("the second writer cleared the first one's work: %v", err)
	}
}

func TestLockRefusesWhatItDoesNotKnow(t *testing.T) {
	for name, want := range map[string]string{"thesis.tex": "not a dataset", MarkerName: "upgrade skewline"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), []byte(`{"schema": 99}`), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := Folder(dir).Lock(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s there: %v", name, err)
		}
	}
}

func TestCommitThatCannotStageChangesNothing(t *testing.T) {
	folder := locked(t)
	if err := errors.Join(folder.Commit(nil, []File{{"days/a", []byte("old")}}), os.Remove(folder.Scratch())); err != nil {
		t.Fatal(err)
	}
	err := folder.Commit([]string{"days/a"}, []File{{"days/a", []byte("new")}})
	if content, _ := folder.Read("days/a"); err == nil || string(content) != "old" {
		t.Errorf("got %v, and the file holds %q", err, content)
	}
}

func TestFullDiskSaysWhatToDo(t *testing.T) {
	err := Folder("dataset").Explain(&fs.PathError{Op: "write", Path: "x", Err: syscall.ENOSPC})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "free some space") {
		t.Error(err)
	}
}
