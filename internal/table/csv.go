package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// WriteCSV writes every column at full precision. Text that a spreadsheet
// would run as a formula gets a leading apostrophe.
func (t Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		record[i] = inert(c.Name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.Len {
		for column := range record {
			record[column] = exact(t.Cell(row, column))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func exact(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case string:
		return inert(v)
	case float64:
		if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e21) {
			return strconv.FormatFloat(v, 'e', -1, 64)
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

func inert(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		if _, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64); err != nil {
			return "'" + text
		}
	}
	return text
}
