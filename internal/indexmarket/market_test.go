package indexmarket

import (
	"testing"

	"github.com/skewline/skewline/internal/testenv"
)

func TestSampleIsWhatTheGeneratorGives(t *testing.T) {
	testenv.Samples(t, map[string]string{SampleName: Sample()})
}
