package limit

import "infsat-dl/internal/base/heap"

const (
	// liveShare is the share of a limit that data in use should keep to. The rest is
	// for garbage, and for what cannot move to disk and grows between two collections.
	liveShare = 0.70
	// leastShare is granted however full the process is, as less would not let work go on.
	leastShare = 0.03
)

// Applies reports whether there is a limit, of its own or from a ulimit.
func (m Memory) Applies() bool { return m > 0 || heap.Ceiling() > 0 }

// Room returns a function for work that can move its data to disk. Given how many bytes
// the work holds, it says how many it may hold. It is not safe for concurrent use.
//
// Only a collection tells data from garbage, so the answer changes with each.
func (m Memory) Room() func(held int64) int64 {
	limit := int64(m)
	if ceiling := heap.Ceiling(); ceiling > 0 && (limit <= 0 || ceiling < limit) {
		limit = ceiling
	}
	var cycle uint64
	var room, most int64 // most is what the work has held since the cycle before
	return func(held int64) int64 {
		live, now := heap.Live()
		if most = max(most, held); now != cycle || room == 0 {
			// Mapped files and the program's code are resident too.
			others := live - most + max(0, heap.Resident()-heap.Held())
			room = max(int64(liveShare*float64(limit))-max(others, 0), int64(leastShare*float64(limit)))
			cycle, most = now, held
		}
		return room
	}
}
