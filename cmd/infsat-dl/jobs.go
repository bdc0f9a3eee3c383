package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"infsat-dl/internal/base/heap"
)

// jobsFlag is the value of --jobs, and 0 for all cores.
type jobsFlag int

func (j *jobsFlag) add(cmd *cobra.Command) {
	cmd.Flags().VarP(j, "jobs", "j", "use up to `N` cores (default all)")
}

func (j *jobsFlag) Type() string   { return "number" }
func (j *jobsFlag) String() string { return strconv.Itoa(int(*j)) }

// Set also limits the rest of the process, such as the garbage collector, to that many cores.
func (j *jobsFlag) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("want a number of cores, 1 or more")
	}
	*j = jobsFlag(n)
	heap.LimitCores(n)
	return nil
}
