package tabular

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// jsonStart does not match a header of bracketed names.
var jsonStart = regexp.MustCompile("^\\s*(```json\\s*)?" + `(\{|\[\s*[{\[\]])`)

// pythonNaN is how Python writes a missing number, although JSON has no NaN.
var pythonNaN = regexp.MustCompile(`(": ?)NaN([,}\s])`)

func looksLikeJSON(text string) bool { return jsonStart.MatchString(text[:min(len(text), sniffBytes)]) }

// json returns the records of a JSON document, or of one document a line.
// The table is the longest list of objects, with every other list of the same
// sort of object. The values outside any list become the grid's facts.
func (d *decoder) json(text string) ([]*grid, error) {
	text = strings.Trim(strings.TrimPrefix(strings.TrimSpace(text), "```json"), "`")
	if strings.Contains(text, "NaN") {
		text = pythonNaN.ReplaceAllString(text, "${1}null$2")
	}
	stream := json.NewDecoder(strings.NewReader(text))
	stream.UseNumber()
	var documents []any
	for {
		var document any
		if err := stream.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, damaged("JSON", err)
		}
		documents = append(documents, document)
	}
	var root any = documents
	if len(documents) == 1 {
		root = documents[0]
	}
	facts := map[string]string{}
	lists := flatten(root, "", facts)
	if len(lists) == 0 {
		return nil, errors.New("is JSON with no list of records in it; give one object for each row")
	}
	longest := slices.MaxFunc(lists, func(a, b []any) int { return len(a) - len(b) })
	var records []map[string]string
	for _, list := range lists {
		if !alike(list[0], longest[0]) {
			d.notes = append(d.notes, fmt.Sprintf("a JSON list of %d objects of another sort was not read", len(list)))
			continue
		}
		for _, item := range list {
			record := map[string]string{}
			flatten(item, "", record)
			records = append(records, record)
		}
	}
	rows, err := d.tabulate(records)
	return []*grid{{rows: rows, facts: facts}}, err
}

// flatten stores the scalars under a value by their dotted paths, and returns
// the lists of objects that it meets.
func flatten(value any, path string, scalars map[string]string) (lists [][]any) {
	switch value := value.(type) {
	case nil:
		scalars[path] = ""
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			lists = append(lists, flatten(value[key], strings.TrimPrefix(path+"."+key, "."), scalars)...)
		}
	case []any:
		if len(value) > 0 {
			if _, isObject := value[0].(map[string]any); isObject {
				lists = append(lists, value)
			}
		}
	default:
		scalars[path] = fmt.Sprint(value)
	}
	return lists
}

// alike reports whether two objects share most of their keys.
func alike(a, b any) bool {
	first, _ := a.(map[string]any)
	second, _ := b.(map[string]any)
	shared := 0
	for key := range first {
		if _, found := second[key]; found {
			shared++
		}
	}
	return 4*shared >= 3*max(len(first), len(second))
}

func (d *decoder) tabulate(records []map[string]string) ([][]string, error) {
	keys := map[string]string{}
	for _, record := range records {
		maps.Copy(keys, record)
	}
	if err := d.spend(len(keys) * len(records)); err != nil {
		return nil, err
	}
	header := slices.Sorted(maps.Keys(keys))
	rows := [][]string{header}
	for _, record := range records {
		cells := make([]string, len(header))
		for i, key := range header {
			cells[i] = record[key]
		}
		rows = append(rows, cells)
	}
	return rows, nil
}
