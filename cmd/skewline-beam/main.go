// Skewline-beam does the work of `skewline history` as an Apache Beam pipeline,
// and writes the same dataset. docs/cluster.md is its manual.
//
//	skewline-beam --input chains --out spx --model svi
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/daywork"
)

// The flags are spelt as Beam's own are, with underscores.
var (
	input        = flag.String("input", "", "a file or folder of quotes, or a pattern such as gs://bucket/chains/*")
	out          = flag.String("out", "", "the dataset: a folder that every worker sees at the same path, or gs://bucket/folder")
	settingsPath = flag.String("settings", "", "the _settings.json of a dataset whose settings to use")
	model        = flag.String("model", "", "as for skewline history (default auto)")
	market       = flag.String("market", "", "as for skewline history (default: as each file implies)")
	force        = flag.Bool("force", false, "fit every day again")
)

const (
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	flag.Parse()
	beam.Init() // a worker stays in here
	if *input == "" || *out == "" || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "usage: skewline-beam --input DIR --out DATASET [--model M] [--market X] [--settings FILE] [Beam's flags]")
		os.Exit(exitUsage)
	}
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "skewline-beam:", err)
		os.Exit(exitFailed)
	}
}

func run(ctx context.Context) error {
	if startsPrism(*runners.Runner, *jobopts.Endpoint) {
		addresses, err := net.InterfaceAddrs()
		if err = errors.Join(err, onlyLoopback(addresses)); err != nil {
			return err
		}
	}
	if *jobopts.Async {
		return errors.New("--async would free the dataset's lock while workers still write; leave it out")
	}
	settings, err := readSettings()
	if err != nil {
		return err
	}
	inputs, err := findInputs(ctx, *input)
	if err != nil {
		return err
	}
	dataset, release, err := claim(ctx, *out, settings)
	if err != nil {
		return err
	}
	defer release()
	encoded, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	result, err := beamx.RunWithMetrics(ctx, newPipeline(inputs, Job{Dataset: dataset, Settings: encoded, Force: *force}))
	if err != nil {
		return err
	}
	return printCounts(result)
}

func startsPrism(runner, endpoint string) bool {
	return endpoint == "" && (runner == "" || strings.HasPrefix(strings.ToLower(runner), "prism"))
}

// onlyLoopback keeps Prism off a network: it listens on every interface, and
// runs whatever job it is sent.
func onlyLoopback(addresses []net.Addr) error {
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); !ok || !network.IP.IsLoopback() {
			return fmt.Errorf("the local runner, Prism, would take jobs from anyone who can reach %s; run it in a network namespace "+
				"with loopback alone: unshare -rn sh -c 'ip link set lo up && skewline-beam ...'", address)
		}
	}
	return nil
}

func readSettings() (settings daywork.Settings, err error) {
	if *settingsPath != "" {
		content, err := os.ReadFile(*settingsPath)
		if err != nil {
			return settings, err
		}
		if err := json.Unmarshal(content, &settings); err != nil {
			return settings, fmt.Errorf("%s: %w", *settingsPath, err)
		}
	}
	if *model != "" {
		settings.Fit.Model = calibrate.Model(strings.ToLower(*model))
	}
	if *market != "" {
		preset, err := datasets.LookupMarket(*market)
		if err != nil {
			return settings, err
		}
		settings.Fit.Market, settings.Read.Market = &preset, preset.Name
	}
	return settings, errors.Join(settings.Read.Validate(), settings.Fit.Validate())
}

// printCounts prints the pipeline's counters as `skewline history --format json` does.
func printCounts(result beam.PipelineResult) error {
	counts := map[string]int64{"days": 0, "failed": 0, "closed": 0, "written": 0, "unchanged": 0}
	reported := false
	if result != nil {
		for _, counter := range result.Metrics().AllMetrics().Counters() {
			if counter.Namespace() == counters {
				counts[counter.Name()] += counter.Result()
				reported = true
			}
		}
	}
	if !reported {
		fmt.Fprintln(os.Stderr, "note: the runner reported no counts; the dataset's days table has each day's status")
		return nil
	}
	if err := json.NewEncoder(os.Stdout).Encode(counts); err != nil || counts["days"] > 0 {
		return err
	}
	return errors.New("no day was fitted; the dataset's days and inputs tables say why")
}
