//go:build !unix

package main

import (
	"math"
	"os"
)

// peakMemory is not known here, so no target on memory can be met.
func peakMemory(*os.ProcessState) int64 { return math.MaxInt64 }
