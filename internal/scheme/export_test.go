package scheme

import "testing"

// LoadAtMost lets a test pass the size limit without a gigabyte of input.
var LoadAtMost = loadAtMost

// LowerMaxRules lets a test pass the limit on rules with a small input.
func LowerMaxRules(t *testing.T, limit int) {
	was := maxRules
	t.Cleanup(func() { maxRules = was })
	maxRules = limit
}

// ParseInParallelFrom lets a test parse a small input on several cores.
func ParseInParallelFrom(t *testing.T, bytes int) {
	was := bytesPerCore
	t.Cleanup(func() { bytesPerCore = was })
	bytesPerCore = bytes
}
