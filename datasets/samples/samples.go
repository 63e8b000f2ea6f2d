// Package samples holds the files that the demo and the how-to pages use.
//
// Those named usdzar-* are the skews and margin parameters that the JSE's
// Yield-X published in February 2011, as printed in Antonie Kotzé's course notes.
// Those named jse-* are worked examples from the JSE's guide to equity options;
// their rpve column is inferred. Those named synthetic-* were generated, and
// describe no real market. Those named example-* are made-up contracts.
package samples

import (
	"embed"
	"io/fs"
)

//go:embed files
var files embed.FS

// Files returns the samples. os.CopyFS writes them to a folder.
func Files() fs.FS {
	folder, _ := fs.Sub(files, "files") // fails only on a malformed name
	return folder
}
