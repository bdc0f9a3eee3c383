package heap

import "runtime/metrics"

// Resident is the physical memory of the process, in bytes. It costs one system
// call. Outside Linux it is estimated by Held.
func Resident() int64 {
	if pages, ok := readPages(); ok {
		return pages.resident
	}
	return Held()
}

// Held is what the Go runtime has from the system and has not given back. Unlike
// Resident, it counts arrays that were never touched, and not the program's code.
func Held() int64 {
	mapped, released := runtimeBytes()
	return mapped - released
}

// Live returns the bytes that the last collection found in use, and how many collections there have been.
func Live() (bytes int64, cycle uint64) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/cycles/total:gc-cycles"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()), samples[1].Value.Uint64()
}

func runtimeBytes() (mapped, released int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())
}

// pages are the sizes, in bytes, of a process as the system counts them.
type pages struct {
	all      int64 // what `ulimit -v` limits
	data     int64 // what `ulimit -d` limits
	resident int64
}

// minCeiling lets small schemes through however tight the ulimit is. The
// runtime has usually set that much aside by the time the program starts.
const minCeiling = 16 << 20

// Ceiling is how large Held may grow under `ulimit -v` and `ulimit -d`. It is 0
// if there is no such limit, outside Linux, and before Tune.
//
// A Go program that is refused memory crashes, and the runtime never unmaps the
// gaps that growing arrays leave. So the ceiling is half of what could be mapped,
// and falls to a third as the room for one more large array runs out.
func Ceiling() int64 {
	if !tuned.Load() {
		return 0
	}
	room, limited := roomToMap()
	if !limited {
		return 0
	}
	mapped, _ := runtimeBytes()
	total := mapped + room
	return max(minCeiling, total/3, min(total/2, 2*room))
}
