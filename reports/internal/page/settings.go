package page

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// SettingsOf lists a struct of options as it would be saved, by the names in
// its json tags, leaving out what is empty.
func SettingsOf(options any) []Setting {
	var tree any
	saved, err := json.Marshal(options)
	if err == nil {
		err = json.Unmarshal(saved, &tree)
	}
	if err != nil {
		return []Setting{{"settings", "cannot be shown: " + err.Error()}}
	}
	return flatten("", tree)
}

func flatten(name string, value any) []Setting {
	const listed = 8
	switch v := value.(type) {
	case map[string]any:
		var settings []Setting
		for _, key := range slices.Sorted(maps.Keys(v)) {
			inner := strings.TrimSpace(name + " " + strings.ReplaceAll(key, "_", " "))
			settings = append(settings, flatten(strings.TrimSuffix(inner, " name"), v[key])...)
		}
		return settings
	case []any:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = fmt.Sprint(item)
		}
		value = Some(items, listed)
	case bool:
		value = map[bool]string{true: "yes", false: "no"}[v]
	}
	if value == nil || value == "" {
		return nil
	}
	return []Setting{{name, fmt.Sprint(value)}}
}
