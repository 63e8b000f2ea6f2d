package main

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/internal/daywork"
	"github.com/skewline/skewline/internal/hive"
	"github.com/skewline/skewline/internal/indexmarket"
)

// These tests start no runner and open no socket. .ci/beam runs the pipeline.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestObjectStoreGetsTheFilesOfALocalRun(t *testing.T) {
	ctx, days := t.Context(), indexmarket.Days(3, 2)
	var quotes bytes.Buffer
	must(t, indexmarket.Write(&quotes, days, 9))
	file, local := filepath.Join(t.TempDir(), "synthetic.csv"), t.TempDir()
	must(t, os.WriteFile(file, quotes.Bytes(), 0o666))
	settings := daywork.Settings{Fit: calibrate.Options{Model: calibrate.ESSVI}}
	_, err := history.Build(ctx, []string{file}, local, history.Options{Fit: settings.Fit})
	must(t, err)

	memfs.Write("memfs://quotes/synthetic.csv", quotes.Bytes())
	inputs, err := findInputs(ctx, "memfs://quotes/*")
	must(t, err)
	dataset, release, err := claim(ctx, "memfs://dataset", settings)
	must(t, err)
	defer release()
	store, release, err := openStore(ctx, dataset)
	must(t, err)
	defer release()
	job, pieces := Job{Dataset: dataset}, map[string][][]byte{}
	job.Settings, err = store.Read(daywork.SettingsName)
	must(t, err)
	must(t, (&splitFn{job}).ProcessElement(ctx, inputs[0], func(key string, piece []byte) { pieces[key] = append(pieces[key], piece) }))
	for key, rest := range pieces {
		must(t, (&fitFn{job}).ProcessElement(ctx, key, func(piece *[]byte) bool {
			if len(rest) == 0 {
				return false
			}
			*piece, rest = rest[0], rest[1:]
			return true
		}))
	}

	for _, day := range days {
		key := hive.Key{Underlying: "SYNX", Date: day.Date}
		record, err := daywork.ReadRecord(hive.Folder(local), key)
		must(t, err)
		if _, current := daywork.Current(store, key, record.Fingerprint); !current || record.Status != daywork.Fitted {
			t.Errorf("%s is not fitted and current in the object store", key)
		}
		for name := range record.Sizes {
			want, _ := hive.Folder(local).Read(name)
			if got, err := store.Read(name); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s differs from the local run's (%v)", name, err)
			}
		}
	}
	if _, _, err := claim(ctx, "memfs://quotes", settings); err == nil || !strings.Contains(err.Error(), "not a dataset") {
		t.Errorf("claiming a place that holds other files: %v", err)
	}
}

func TestPrismIsKeptOffNetworks(t *testing.T) {
	loopback := []net.Addr{&net.IPNet{IP: net.IPv4(127, 0, 0, 1)}, &net.IPNet{IP: net.IPv6loopback}}
	must(t, onlyLoopback(loopback))
	if err := onlyLoopback(append(loopback, &net.IPNet{IP: net.IPv4(192, 0, 2, 1)})); err == nil {
		t.Error("an outside address was accepted")
	}
	if !startsPrism("", "") || !startsPrism("PrismRunner", "") || startsPrism("flink", "") {
		t.Error("the guard applies to the wrong runners")
	}
}
