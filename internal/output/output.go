// Package output writes files and folders beside their destination and renames
// them into place, so that nobody sees half a result.
package output

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// manifest lists what skewline put in a folder, and so may replace.
const manifest = ".skewline"

// beside returns an unused hidden name in path's folder.
func beside(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:10]+".tmp")
}

// File writes one file whole or not at all.
func File(path string, write func(io.Writer) error) error {
	staging := beside(path)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = create(staging, write)
	}
	if err == nil {
		err = os.Rename(staging, path)
	}
	if err != nil {
		_ = os.Remove(staging)
		return fmt.Errorf("cannot write %s: %w", filepath.Base(path), err)
	}
	return nil
}

func create(path string, write func(io.Writer) error) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// Folder has fill write into a staging folder, then puts that in dir's place.
// If fill fails or ctx ends, dir is left as it was.
func Folder(ctx context.Context, dir string, fill func(staging string) error) error {
	if err := Replaceable(dir); err != nil {
		return err
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		dir = target
	}
	staging := beside(dir)
	if err := os.MkdirAll(staging, 0o777); err != nil {
		return fmt.Errorf("cannot write to %s: %w", dir, err)
	}
	discard := func() { _ = os.RemoveAll(staging) }
	defer discard()
	// At once, since the process may not wait for a slow writer to notice.
	keep := context.AfterFunc(ctx, discard)
	if err := fill(staging); !keep() || err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	names, err := contents(staging)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(staging, manifest), []byte(strings.Join(names, "\n")+"\n"), 0o666); err != nil {
		return err
	}
	if err := errors.Join(ctx.Err(), Replaceable(dir)); err != nil {
		return err
	}
	return swap(staging, dir)
}

func swap(staging, dir string) error {
	old := beside(dir)
	if err := os.Rename(dir, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Rename(staging, dir); err != nil {
		_ = os.Rename(old, dir)
		return err
	}
	return os.RemoveAll(old)
}

// Replaceable returns an error unless dir is absent, empty, or holds only what
// Folder put there. A command calls it first, to fail before the work.
func Replaceable(dir string) error {
	if dir == "" {
		return errors.New("no output folder is named")
	}
	info, err := os.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is a file; name a new folder for the output", dir)
	}
	names, err := contents(dir)
	if err != nil {
		return err
	}
	listed, _ := os.ReadFile(filepath.Join(dir, manifest)) // without one, nothing is ours
	ours := strings.Split(strings.ReplaceAll(string(listed), "\r", ""), "\n")
	for _, name := range names {
		if !slices.Contains(ours, name) {
			return fmt.Errorf("%s holds %s, which skewline did not write there; name a new or empty folder for the output", dir, name)
		}
	}
	return nil
}

// contents lists the files below dir, but for manifests and the files that a
// desktop leaves in a folder that it has shown.
func contents(dir string) ([]string, error) {
	var names []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !slices.Contains([]string{manifest, ".DS_Store", "Thumbs.db"}, entry.Name()) {
			names = append(names, name)
		}
		return err
	})
	return names, err
}
