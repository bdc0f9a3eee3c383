package heap

import (
	"bytes"
	"math"
	"os"
	"strconv"
	"sync"
	"syscall"
)

// canReserve reports whether huge pages come on request, and whether memory
// that is mapped and not touched is free of charge.
func canReserve() bool {
	const strict = "2"
	huge, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	overcommit, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	_, limited := roomToMap()
	return bytes.Contains(huge, []byte("[madvise]")) && !bytes.HasPrefix(overcommit, []byte(strict)) && !limited
}

func adviseHuge(memory []byte) {
	_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // it is only a hint
}

const canRelease = true

// release reports whether it has given pages back to the system. They then read as zeros.
func release(pages []byte) bool {
	return len(pages) > 0 && syscall.Madvise(pages, syscall.MADV_DONTNEED) == nil
}

// statm stays open, as it is read many times a second.
var statm = sync.OnceValues(func() (int, error) {
	return syscall.Open("/proc/self/statm", syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
})

func readPages() (pages, bool) {
	fd, err := statm()
	if err != nil {
		return pages{}, false
	}
	var buffer [128]byte
	n, _ := syscall.Pread(fd, buffer[:], 0)
	fields := bytes.Fields(buffer[:max(n, 0)])
	if len(fields) < 6 {
		return pages{}, false
	}
	field := func(i int) int64 {
		count, _ := strconv.ParseInt(string(fields[i]), 10, 64)
		return count * int64(os.Getpagesize())
	}
	return pages{all: field(0), resident: field(1), data: field(5)}, true
}

var ulimits = sync.OnceValue(func() pages {
	get := func(resource int) int64 {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) != nil {
			return math.MaxInt64
		}
		return int64(min(limit.Cur, math.MaxInt64))
	}
	return pages{all: get(syscall.RLIMIT_AS), data: get(syscall.RLIMIT_DATA)}
})

// roomToMap is how much more the process may map, if a ulimit bounds that.
func roomToMap() (room int64, limited bool) {
	limits := ulimits()
	if min(limits.all, limits.data) == math.MaxInt64 {
		return 0, false
	}
	const (
		arena = 64 << 20 // the heap takes address space in steps of this size
		spare = 16 << 20 // for new threads, and the runtime's records of the heap
	)
	used, _ := readPages()
	return max(0, min((limits.all-used.all-spare)/arena*arena, limits.data-used.data-spare)), true
}
