package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set by scripts/release. Without it the module's version serves.
var version string

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print skewline's version",
		Example: "  skewline version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			built := version
			if info, ok := debug.ReadBuildInfo(); ok && built == "" {
				built = info.Main.Version
			}
			return a.printRecord(struct {
				Version  string `json:"version"`
				Go       string `json:"go"`
				Platform string `json:"platform"`
			}{built, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH})
		},
	}
}
