package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/skewline/skewline/internal/daywork"
	"github.com/skewline/skewline/internal/hive"
)

func isURL(path string) bool { return strings.Contains(path, "://") }

// findInputs lists a file or folder as skewline history does, or the objects
// that match a pattern, named from the pattern's last fixed folder.
func findInputs(ctx context.Context, path string) ([]daywork.Input, error) {
	if !isURL(path) {
		inputs, _, err := daywork.Find([]string{path})
		return inputs, err
	}
	objects, err := filesystem.New(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = objects.Close() }()
	names, err := objects.List(ctx, path)
	if err != nil {
		return nil, err
	}
	fixed := path[:strings.IndexAny(path+"*", "*?[")]
	folder := fixed[:strings.LastIndex(fixed, "/")+1]
	var inputs []daywork.Input
	for _, name := range slices.Sorted(slices.Values(names)) {
		if !daywork.Hidden(name) && daywork.MayHoldQuotes(name) {
			inputs = append(inputs, daywork.Input{Name: strings.TrimPrefix(name, folder), Path: name})
		}
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("no file of quotes matches %s", path)
	}
	return inputs, nil
}

// fetch reads an object into memory. A file is left to be streamed.
func fetch(ctx context.Context, input daywork.Input) (daywork.Input, error) {
	if input.Content = nil; !isURL(input.Path) {
		return input, nil
	}
	objects, err := filesystem.New(ctx, input.Path)
	if err != nil {
		return input, err
	}
	input.Content, err = filesystem.Read(ctx, objects, input.Path)
	return input, errors.Join(err, objects.Close())
}

// claim readies a dataset for the workers, and returns the name by which they
// find it. A folder stays locked until release; an object store has no lock.
func claim(ctx context.Context, path string, settings daywork.Settings) (dataset string, release func(), err error) {
	var store hive.Store
	if dataset = path; isURL(path) {
		var objects bucket
		if objects, err = openBucket(ctx, path); err != nil {
			return "", nil, err
		}
		store, release, err = objects, objects.close, objects.mark()
	} else {
		if dataset, err = filepath.Abs(path); err != nil {
			return "", nil, err
		}
		store = hive.Folder(dataset)
		if release, err = hive.Folder(dataset).Lock(); err != nil {
			return "", nil, err
		}
	}
	if err == nil {
		err = settings.Save(store)
	}
	if err != nil {
		release()
	}
	return dataset, release, err
}

func openStore(ctx context.Context, dataset string) (store hive.Store, release func(), err error) {
	if !isURL(dataset) {
		if !hive.IsDataset(dataset) {
			return nil, nil, fmt.Errorf("this worker cannot see %s; mount it at that path on every worker, or use gs://", dataset)
		}
		return hive.Folder(dataset), func() {}, nil
	}
	objects, err := openBucket(ctx, dataset)
	return objects, objects.close, err
}

// bucket is a hive.Store in an object store, where each write appears whole.
type bucket struct {
	ctx     context.Context
	objects filesystem.Interface
	prefix  string
}

func openBucket(ctx context.Context, url string) (bucket, error) {
	objects, err := filesystem.New(ctx, url)
	return bucket{ctx, objects, strings.TrimSuffix(url, "/") + "/"}, err
}

func (b bucket) close() { _ = b.objects.Close() }

// mark makes an empty place a dataset, and refuses one that holds anything else.
func (b bucket) mark() error {
	if content, err := b.Read(hive.MarkerName); err == nil {
		return hive.CheckMarker(b.prefix, content)
	}
	names, err := b.objects.List(b.ctx, b.prefix+"*")
	if err != nil {
		return err
	}
	if len(names) > 0 {
		return fmt.Errorf("%s holds %s and is not a dataset; name a new place for the output", b.prefix, names[0])
	}
	return b.Commit(nil, []hive.File{{Name: hive.MarkerName, Content: []byte(hive.Marker)}})
}

func (b bucket) Read(name string) ([]byte, error) {
	return filesystem.Read(b.ctx, b.objects, b.prefix+name)
}

func (b bucket) Size(name string) (int64, error) { return b.objects.Size(b.ctx, b.prefix+name) }

func (b bucket) Commit(withdraw []string, files []hive.File) error {
	remover, ok := b.objects.(filesystem.Remover)
	if !ok {
		return fmt.Errorf("the store at %s cannot remove files, so it cannot hold a dataset", b.prefix)
	}
	for _, name := range withdraw {
		if _, err := b.Size(name); err != nil {
			continue // each store has its own error for an absent object
		}
		if err := remover.Remove(b.ctx, b.prefix+name); err != nil {
			return err
		}
	}
	for _, file := range files {
		if err := filesystem.Write(b.ctx, b.objects, b.prefix+file.Name, file.Content); err != nil {
			return err
		}
	}
	return nil
}
