package main

import (
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/pool"
)

// poolFlags say how much of this machine batch and worker may use.
type poolFlags struct {
	jobs   int
	budget byteSize
}

func (f *poolFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVarP(&f.jobs, "jobs", "j", 0, "check `N` schemes at once (default: one for each core)")
	cmd.Flags().Var(&f.budget, "memory-budget", "keep all checks together within `size`; 0 for no budget (default: 3/4 of the memory, on Linux)")
}

func (f *poolFlags) pool(cmd *cobra.Command, store string, log *batch.Progress) (pool.Pool, error) {
	self, err := os.Executable()
	p := pool.Pool{Command: []string{self, childCommand}, Jobs: f.jobs, Budget: int64(f.budget), Store: store, Notice: log.Note}
	if !cmd.Flags().Changed("jobs") {
		p.Jobs = runtime.GOMAXPROCS(0)
	} else if p.Jobs < 1 {
		return p, usagef("--jobs must be at least 1")
	}
	if !cmd.Flags().Changed("memory-budget") {
		p.Budget = pool.DefaultBudget()
	}
	return p, err
}

const childCommand = "batch-child"

func newBatchChildCommand() *cobra.Command {
	return &cobra.Command{
		Use:     childCommand,
		Short:   "Check schemes for batch or worker, which start this themselves",
		Example: "  infsat-dl batch schemes/ --output results.csv",
		Hidden:  true,
		Args:    positional(),
		RunE: func(*cobra.Command, []string) error {
			return pool.Child(pool.Checker{Options: jobOptions, Check: check.Source})
		},
	}
}
