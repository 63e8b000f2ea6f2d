package indexmarket

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the bundled sample")

func TestSampleIsWhatTheGeneratorGives(t *testing.T) {
	path := filepath.Join("..", "..", "datasets", "samples", "files", SampleName)
	if *update {
		if err := os.WriteFile(path, []byte(Sample()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != Sample() {
		t.Errorf("%s differs from the generator's output (%v); run go test -update here", SampleName, err)
	}
}
