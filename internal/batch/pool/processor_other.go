//go:build !unix

package pool

import "time"

var began = time.Now()

// processorTime is not measured here, so it assumes that the process has never had to wait.
func processorTime() time.Duration { return time.Since(began) }
