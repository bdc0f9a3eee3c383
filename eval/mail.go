package eval

// letter holds firings for the partitions of one worker, which another has made.
// Each is its relation's ID and its tuple, and then
//
//	for a row         the highest rank of its premises, and its record after its length
//	for a set row     1 if it brings the next of sets in place of one value, or else 0
type letter struct {
	words []uint32
	sets  []intSet
	size  int // in words, with the values in the sets
}

const (
	// letterSize makes locking rare, and fits a letter in the cache.
	letterSize = 4096
	// A sender waits while its receiver has this many letters, which bounds their memory.
	maxInbox = 64
)

func (l *letter) begin(r *Relation, tuple []*Value) {
	l.words = append(l.words, r.id)
	for _, register := range tuple {
		l.words = append(l.words, *register)
	}
	l.size += len(tuple) + 2
}

func (w *worker) sendFiring(to int, r *Relation, tuple []*Value, premiseRank uint32, record []*Value) bool {
	l := &w.outboxes[to]
	if !r.traced {
		record = nil
	}
	l.begin(r, tuple)
	l.words = append(l.words, premiseRank, uint32(len(record)))
	for _, register := range record {
		l.words = append(l.words, *register)
	}
	return w.sendIfFull(to)
}

// sendValues sends a set that a plan carries, or else the one value in the tuple.
func (w *worker) sendValues(to int, r *Relation, tuple []*Value, carried **intSet) bool {
	l := &w.outboxes[to]
	l.begin(r, tuple)
	if carried == nil {
		l.words = append(l.words, 0)
		return w.sendIfFull(to)
	}
	set := **carried
	if set.big != nil && *carried != &w.delta { // a delta never changes again
		set.big = set.big.Clone()
	}
	l.words, l.sets, l.size = append(l.words, 1), append(l.sets, set), l.size+int(set.size)/8
	return w.sendIfFull(to)
}

func (w *worker) sendIfFull(to int) bool {
	if w.outboxes[to].size >= letterSize && to < len(w.team.workers) {
		w.exchange()
	}
	return w.err == nil
}

// exchange sends the worker's letters and takes in those that it has got. That only
// adds rows, as the head of a plan does, so it can happen in the middle of a join.
func (w *worker) exchange() {
	t := &w.team
	t.lock.Lock()
	for to, receiver := range t.workers {
		l := &w.outboxes[to]
		if l.size == 0 {
			continue
		}
		receiver.inbox = append(receiver.inbox, *l)
		*l = t.blankLetter()
		t.changed.Broadcast()
		// One that has letters itself never waits, so waiting forms no cycle.
		for len(receiver.inbox) > maxInbox && len(w.inbox) == 0 && !t.over {
			t.changed.Wait()
		}
	}
	letters := w.inbox
	if w.inbox = nil; len(letters) > maxInbox {
		t.changed.Broadcast()
	}
	t.lock.Unlock()
	if len(letters) == 0 {
		return
	}
	for i := range letters {
		w.deliver(&letters[i])
	}
	t.lock.Lock()
	t.blank = append(t.blank, letters...)
	t.lock.Unlock()
}

func (t *team) blankLetter() (l letter) {
	if n := len(t.blank); n > 0 {
		l, t.blank = t.blank[n-1], t.blank[:n-1]
	}
	return l
}

// deliver makes the firings of a letter, and empties it.
func (w *worker) deliver(l *letter) {
	sets := l.sets
	for words := l.words; len(words) > 0 && w.err == nil; {
		r := w.relations[words[0]]
		tuple, rest := words[1:1+r.arity], words[1+r.arity:]
		p, columns := w.locate(r, tuple)
		ref := w.intern(p, r, hashOf(r.seed, columns), columns)
		switch {
		case r.setColumn < 0:
			premiseRank, record := rest[0], rest[2:2+rest[1]]
			if r.traced {
				copy(w.addFiring(p, r, ref, len(record)), record)
			}
			w.topRank = max(w.topRank, premiseRank) // a new fact has to rank above its premises
			w.support(p, r, ref, premiseRank)
			words = rest[2+len(record):]
		case rest[0] == 0:
			w.addValue(p, r, ref, tuple[r.setColumn])
			words = rest[1:]
		default:
			w.addValues(p, r, ref, &sets[0])
			words, sets = rest[1:], sets[1:]
		}
	}
	clear(l.sets)
	*l = letter{words: l.words[:0], sets: l.sets[:0]}
}
