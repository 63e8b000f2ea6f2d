package marginsamples

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the bundled samples")

func TestSamplesAreWhatTheGeneratorGives(t *testing.T) {
	for name, want := range Files() {
		path := filepath.Join("..", "..", "datasets", "samples", "files", name)
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s differs from the generator's output (%v); run go test -update here", name, err)
		}
	}
}
