package output

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/skewline/skewline/internal/parallel"
)

// Files writes the folder dir as Folder does, with a file for each writer.
// The writers run concurrently.
func Files(ctx context.Context, dir string, files map[string]func(io.Writer) error) error {
	names := slices.Sorted(maps.Keys(files))
	return Folder(ctx, dir, func(staging string) error {
		return parallel.For(ctx, len(names), func(i int) error {
			return File(filepath.Join(staging, names[i]), files[names[i]])
		})
	})
}

// Provenance returns the footer that every Parquet file carries: the settings,
// the inputs with their hashes, and whether those were synthetic.
func Provenance(settings, sources any, synthetic bool) (map[string]string, error) {
	metadata := map[string]string{}
	for key, value := range map[string]any{"settings": settings, "sources": sources, "synthetic": synthetic} {
		text, err := json.Marshal(value)
		if err != nil {
			return nil, err
		}
		metadata["skewline."+key] = string(text)
	}
	return metadata, nil
}
