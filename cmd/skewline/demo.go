package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/skewline/skewline/datasets/samples"
	"github.com/skewline/skewline/internal/output"
)

// demoStep is one command line of the demo. In Command, @/ stands for the demo's
// folder, whose samples/ holds the bundled files.
type demoStep struct {
	Order   int    `json:"-"`
	Title   string `json:"title"`
	Command string `json:"command"`
	Report  string `json:"report"` // what it writes for a person to open, from the demo's folder
}

var demoSteps []demoStep

func registerDemo(steps ...demoStep) { demoSteps = append(demoSteps, steps...) }

func init() {
	register(newDemoCommand)
	register(newSamplesCommand)
}

func newDemoCommand(a *app) *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:     "demo",
		Short:   "Run the main workflows on the bundled samples",
		Example: "  skewline demo --out skewline-demo",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			steps := slices.Clone(demoSteps)
			slices.SortStableFunc(steps, func(a, b demoStep) int { return a.Order - b.Order })
			err := output.Folder(command.Context(), out, func(staging string) error {
				if err := os.CopyFS(filepath.Join(staging, "samples"), samples.Files()); err != nil {
					return err
				}
				for i := range steps {
					if err := a.runDemoStep(command.Context(), &steps[i], staging, out); err != nil {
						return err
					}
				}
				return nil
			})
			if err != nil {
				return err
			}
			reports := slices.DeleteFunc(slices.Clone(steps), func(s demoStep) bool { return s.Report == "" })
			if a.format == formatTable {
				return a.print(view{Rows: reports, Columns: []string{"report", "title"}})
			}
			return a.printRows(steps)
		},
	}
	command.Flags().StringVar(&out, "out", "skewline-demo", "`folder` for the samples, runs and reports")
	return command
}

// runDemoStep runs a step in the staging folder, and leaves its paths pointing into out.
func (a *app) runDemoStep(ctx context.Context, step *demoStep, staging, out string) error {
	args := strings.Fields(step.Command)
	for i := range args {
		args[i] = strings.Replace(args[i], "@/", staging+string(filepath.Separator), 1)
	}
	step.Command = "skewline " + strings.ReplaceAll(step.Command, "@/", filepath.ToSlash(out)+"/")
	if step.Report != "" {
		step.Report = filepath.Join(out, step.Report)
	}
	var printed bytes.Buffer
	code := run(ctx, args, &printed, &printed)
	shown := strings.ReplaceAll(printed.String(), staging, out)
	if code != exitDone && ctx.Err() == nil {
		return fmt.Errorf("%s\n%s", step.Command, shown)
	}
	if a.format == formatTable && ctx.Err() == nil {
		fmt.Fprintf(a.stdout, "# %s\n$ %s\n%s\n", step.Title, step.Command, shown)
	}
	return ctx.Err()
}

func newSamplesCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "samples FOLDER",
		Short:   "Write the bundled sample files to a folder",
		Example: "  skewline samples samples",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			type file struct {
				Path string `json:"path"`
			}
			var files []file
			err := output.Folder(command.Context(), args[0], func(staging string) error {
				if err := os.CopyFS(staging, samples.Files()); err != nil {
					return err
				}
				entries, err := os.ReadDir(staging)
				for _, entry := range entries {
					files = append(files, file{filepath.Join(args[0], entry.Name())})
				}
				return err
			})
			if err != nil {
				return err
			}
			return a.printRows(files)
		},
	}
}
