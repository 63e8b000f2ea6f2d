package parallel_test

import (
	"fmt"
	"testing"

	"github.com/skewline/skewline/internal/parallel"
)

func TestTheFirstErrorWinsAndAllBeforeItIsDone(t *testing.T) {
	done := make([]int, 1000)
	err := parallel.For(t.Context(), len(done), func(i int) error {
		if done[i]++; i >= 500 {
			return fmt.Errorf("item %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "item 500" {
		t.Errorf("the error is %v", err)
	}
	for i, times := range done[:500] {
		if times != 1 {
			t.Fatalf("item %d ran %d times", i, times)
		}
	}
}
