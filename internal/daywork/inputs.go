package daywork

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/hive"
)

// Input is a file of quotes.
type Input struct {
	Name string // slash-separated, from the folder that holds all the inputs
	Path string
	// Content, if not nil, is the file, and Path only names it.
	Content []byte
}

// Find lists the files at or below paths in order of name. In a folder it
// passes over hidden files, datasets, and files that are plainly not quotes,
// whose names it returns as ignored.
func Find(paths []string) (inputs []Input, ignored []string, err error) {
	found := map[string]bool{}
	root := ""
	for _, given := range paths {
		absolute, err := filepath.Abs(given)
		if err != nil {
			return nil, nil, err
		}
		info, err := os.Stat(given)
		if err != nil {
			return nil, nil, err
		}
		if !info.IsDir() {
			found[absolute], root = true, commonFolder(root, filepath.Dir(absolute))
			continue
		}
		root = commonFolder(root, absolute)
		err = fs.WalkDir(os.DirFS(absolute), ".", func(name string, entry fs.DirEntry, err error) error {
			full := filepath.Join(absolute, filepath.FromSlash(name))
			switch {
			case err != nil:
				return fmt.Errorf("cannot list %s: %w", given, err)
			case entry.IsDir() && (Hidden(name) || hive.IsDataset(full)):
				return fs.SkipDir
			case entry.IsDir(), Hidden(name):
			case MayHoldQuotes(name) && isRegular(full):
				found[full] = true
			default:
				ignored = append(ignored, name)
			}
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
	}
	for _, full := range slices.Sorted(maps.Keys(found)) {
		inputs = append(inputs, Input{Name: filepath.ToSlash(strings.TrimLeft(strings.TrimPrefix(full, root), `/\`)), Path: full})
	}
	if len(inputs) == 0 {
		return nil, nil, fmt.Errorf("there are no files of quotes in %s", strings.Join(paths, ", "))
	}
	return inputs, ignored, nil
}

// isRegular keeps out pipes and links to folders. A broken link passes, so that
// it is recorded as a file that failed.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}

func commonFolder(a, b string) string {
	for a != "" && a != filepath.Dir(a) && !strings.HasPrefix(b+string(filepath.Separator), a+string(filepath.Separator)) {
		a = filepath.Dir(a)
	}
	if a == "" {
		return b
	}
	return a
}

// Hidden reports whether a slash-separated name ends in that of a hidden file,
// or of one that a spreadsheet program or an archiver left behind.
func Hidden(name string) bool {
	base := path.Base(name)
	return base != "." && (base[0] == '.' || strings.HasPrefix(base, "~$") || base == "__MACOSX")
}

// MayHoldQuotes tells data from the documents and scripts that lie beside it.
func MayHoldQuotes(name string) bool {
	others := strings.Fields(".md .rst .html .pdf .doc .docx .png .jpg .toml .yaml .yml .ini .log .py .sh .ipynb .db .md5 .sha256")
	base := strings.ToLower(path.Base(name))
	return !slices.Contains(others, path.Ext(base)) && !strings.HasPrefix(base, "readme") && !strings.HasPrefix(base, "licen")
}

// Entry is a row of the sources table: what a file holds for one day, or why the
// file could not be read. A file whose rows are all of other underlyings has
// one entry with no date.
type Entry struct {
	File       string        `json:"file"`
	SHA256     string        `json:"sha256"`
	Layout     string        `json:"layout"`
	Underlying string        `json:"underlying"`
	Date       datasets.Date `json:"date"`
	Rows       int           `json:"rows"` // 0 where the file gives only earlier trades
	Error      string        `json:"error"`
	Digest     string        `json:"digest"`  // of the day's rows
	Reading    string        `json:"reading"` // a hash of the settings that split the file
}

// Key names the entry's day.
func (e Entry) Key() hive.Key { return hive.Key{Underlying: e.Underlying, Date: e.Date} }

// EntriesName is where a dataset keeps the entries of an input.
func EntriesName(input Input) string {
	return path.Join(SourcesTable, hashOf([]byte(input.Name))[:24]+".parquet")
}

// Survey returns a file's entries and records them in the store. It reuses the
// known ones if neither the file nor the settings have changed. The error is
// the store's or the context's: a file that cannot be read gets an entry.
func Survey(ctx context.Context, store hive.Store, input Input, settings Settings, known []Entry) ([]Entry, error) {
	reading, err := json.Marshal([]any{settings.Read, settings.Fit.Market, settings.Markets, settings.window(), settings.Fit.Underlying})
	if err != nil {
		return nil, err
	}
	file := Entry{File: input.Name, Reading: hashOf(reading)[:16]}
	file.SHA256, err = input.hash()
	if err == nil && len(known) > 0 && known[0].SHA256 == file.SHA256 && known[0].Reading == file.Reading && known[0].Error == "" {
		return known, nil
	}
	digests := map[hive.Key]*digest{}
	if err == nil {
		err = Split(ctx, input, settings, func(p Piece) error {
			if digests[p.Key] == nil {
				digests[p.Key] = new(digest)
			}
			digests[p.Key].add(p)
			for _, source := range p.Quotes.Sources {
				file.Layout = source.Layout
			}
			return nil
		})
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		file.Error, digests = strings.ReplaceAll(err.Error(), input.Path, input.Name), nil
	}
	var entries []Entry
	for _, key := range slices.SortedFunc(maps.Keys(digests), hive.Key.Compare) {
		entry, d := file, digests[key]
		entry.Underlying, entry.Date, entry.Rows, entry.Digest = key.Underlying, key.Date, d.read+d.skipped, d.sum()
		entries = append(entries, entry)
	}
	if entries == nil {
		entries = []Entry{file}
	}
	var content bytes.Buffer
	if err := datasets.WriteParquet(&content, entries, nil); err != nil {
		return nil, err
	}
	return entries, store.Commit(nil, []hive.File{{Name: EntriesName(input), Content: content.Bytes()}})
}

func (input Input) hash() (string, error) {
	if input.Content != nil {
		return hashOf(input.Content), nil
	}
	file, err := os.Open(input.Path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
