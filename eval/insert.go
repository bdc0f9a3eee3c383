package eval

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// InsertAll is Insert for the facts of many partitions, and much quicker. For each
// of ids, factsOf returns tuples whose first column is that ID, each with the name of
// its relation, and a guess at how many facts the partition will come to hold. With
// Options.Jobs and IDs that ascend, several calls of factsOf may run at once. They
// must use nothing of the engine but its Symbols.
func (e *Engine) InsertAll(ids []Value, factsOf func(id Value) (facts iter.Seq2[string, []Value], expected int)) {
	ascending := true
	for i := 1; i < len(ids); i++ {
		ascending = ascending && ids[i-1] < ids[i]
	}
	switch {
	case len(ids) == 0:
	case slices.Max(ids) >= maxPartitions:
		e.main.fail(e.errPastPartitions())
	case e.options.Jobs == 1 || len(ids) < e.options.Grain || !ascending || e.runState.ctx != nil:
		e.main.insertAll(ids, factsOf)
	default:
		e.makeRoomFor(ids[len(ids)-1])
		e.abandonRound()
		e.gatherTeam()
		// No fact is joined, so small blocks cost no mail.
		e.setBlockBits(min(bits.Len(uint(e.options.Grain))-1, 6))
		e.runOnce(nil, func(w *worker) { w.insertAll(ids, factsOf) })
	}
}

func (w *worker) insertAll(ids []Value, factsOf func(Value) (iter.Seq2[string, []Value], int)) {
	var id Value
	var r *Relation
	insert := func(name string, tuple []Value) bool {
		if r == nil || r.name != name {
			r = w.byName[name]
		}
		if r == nil || r.declaredInline || r.own != nil || len(tuple) > 0 && tuple[0] != id {
			return w.fail(fmt.Errorf("eval: InsertAll: %s%v is no fact that partition %d can hold", name, slices.Clone(tuple), id))
		}
		if err := r.refusal(tuple); err != nil {
			return w.fail(err)
		}
		w.insert(r, tuple)
		return true
	}
	for _, id = range ids {
		if w.err != nil || w.together && w.team.ownerOfValue(id) != w.id {
			continue
		}
		facts, expected := factsOf(id)
		if int(id) >= len(w.partitions) || w.partitions[id] == nil {
			w.openPartition(id, min(max(expected, 1), maxExpected))
		}
		facts(insert)
	}
}

// maxExpected keeps a wild guess from taking the memory.
const maxExpected = 1 << 20

func (e *Engine) errPastPartitions() error {
	return fmt.Errorf("%s values must lie between 0 and %d", e.options.PartitionType, maxPartitions-1)
}
