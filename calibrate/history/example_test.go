package history_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/calibrate/history"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/datasets/samples"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "history")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	check(os.CopyFS(dir, samples.Files()))

	ctx, out := context.Background(), filepath.Join(dir, "dataset")
	outcome, err := history.Build(ctx, []string{filepath.Join(dir, "synthetic-index-history.csv")}, out,
		history.Options{Fit: calibrate.Options{Model: calibrate.DVF}, To: datasets.NewDate(2019, 1, 31)})
	check(err)
	dataset, err := history.Open(out)
	check(err)
	series, err := dataset.Series("SYNX")
	check(err)
	pca, err := series.PCA(ctx, history.PCAOptions{})
	check(err)
	fmt.Println(outcome.Days, "days:", pca.Components[0].Name, pca.Components[1].Name, pca.Components[2].Name)
	// Output: 22 days: level slope curvature
}
