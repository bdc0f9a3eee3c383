package pool

import (
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"
)

// memoryInUse is what this process has from the system and has not given back.
func memoryInUse() int64 {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// DefaultBudget is three quarters of the memory of this machine, or of the
// container if that has less. It is 0, for no budget, outside Linux.
func DefaultBudget() int64 {
	total := numberAfter("/proc/meminfo", "MemTotal:") << 10
	limits := []string{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory.max"}
	// A cluster's scheduler puts the limit on our control group or one above it.
	for group := wordAfter("/proc/self/cgroup", "0::"); len(group) > 1; group = path.Dir(group) {
		limits = append(limits, path.Join("/sys/fs/cgroup", group, "memory.max"))
	}
	for _, file := range limits {
		if limit := numberAfter(file, ""); limit > 0 {
			total = min(total, limit)
		}
	}
	return total / 4 * 3
}

// wordAfter is the word that follows label in a file, or "".
func wordAfter(file, label string) string {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), label)
	for word := range strings.FieldsSeq(rest) {
		return word
	}
	return ""
}

func numberAfter(file, label string) int64 {
	n, _ := strconv.ParseInt(wordAfter(file, label), 10, 64)
	return n
}
