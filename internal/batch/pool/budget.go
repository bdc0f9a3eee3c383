package pool

import (
	"runtime"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// DefaultBudget is three quarters of the memory of this machine, or of the
// process's control group if that has less. It is 0, for no budget, outside Linux.
func DefaultBudget() int64 {
	if runtime.GOOS != "linux" {
		return 0
	}
	total, _ := memlimit.FromSystem() // 0 if it is not known
	if group, err := memlimit.FromCgroup(); err == nil && (total == 0 || group < total) {
		total = group
	}
	return int64(total / 4 * 3)
}
