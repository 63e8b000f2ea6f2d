package datasets_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/output"
	"github.com/skewline/skewline/internal/testenv"
)

type storedRow struct {
	Day   datasets.Date `json:"day"`
	Value float64       `json:"value"`
	Count int           `json:"count"`
	Name  string        `json:"name"`
	Flag  bool          `json:"flag"`
}

var storedRows = []storedRow{
	{datasets.NewDate(1970, 1, 1), 0, 0, "", false},
	{0, math.NaN(), -3, "=1+1", true},
	{datasets.NewDate(1950, 1, 3), 1.0 / 3, 7, "é", false},
}

func storeRows(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rows.parquet")
	if err := output.File(path, func(w io.Writer) error { return datasets.WriteParquet(w, storedRows, nil) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestParquetReadsBack(t *testing.T) {
	rows, err := datasets.ReadParquet[storedRow](storeRows(t))
	if err != nil || fmt.Sprint(rows) != fmt.Sprint(storedRows) {
		t.Errorf("got %v, %v; want %v", rows, err, storedRows)
	}
}

func TestDuckDBSeesDatesNullsAndZeros(t *testing.T) {
	got := fmt.Sprint(testenv.DuckDB(t, fmt.Sprintf("select *, typeof(day) as kind from '%s'", storeRows(t))))
	want := "[map[count:0 day:1970-01-01 flag:false kind:DATE name: value:0]" +
		" map[count:-3 day:<nil> flag:true kind:DATE name:=1+1 value:<nil>]" +
		" map[count:7 day:1950-01-03 flag:false kind:DATE name:é value:0.3333333333333333]]"
	if got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestParquetRefusesNewerAndDamagedFiles(t *testing.T) {
	path := storeRows(t)
	if err := os.Truncate(path, 200); err != nil {
		t.Fatal(err)
	}
	if _, err := datasets.ReadParquet[storedRow](path); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("a truncated file gave %v", err)
	}
	if err := parquet.WriteFile(path, []struct{ X int }{{1}}, parquet.KeyValueMetadata("skewline.schema", "99")); err != nil {
		t.Fatal(err)
	}
	if _, err := datasets.ReadParquet[storedRow](path); err == nil || !strings.Contains(err.Error(), "schema version 99") {
		t.Errorf("a newer file gave %v", err)
	}
}
