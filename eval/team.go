package eval

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// While workers run together, each partition has one owner, which alone touches it.
// A worker joins the pending facts of its own partitions, by confined plans
// (confine.go), and mails the firings whose heads belong to others (mail.go). Within
// a partition all happens in sequence, so each combination of facts still meets once.
// The workers stop when none has anything left, or their firings are used up. The main
// worker then does alone what they have left: the facts whose plans are not confined,
// and the changes to the strata's queues. Retraction is never shared.

const (
	defaultGrain = 512
	// maxJobs bounds the plans and the outboxes, which grow with its square.
	maxJobs = 64
	// maxTogether is the most firings before the main worker has its turn: about 0.2 s.
	maxTogether = 1 << 20
	// A worker looks at its mail and at the limits after this many facts.
	factsPerExchange = 128
)

type team struct {
	workers []*worker // the others join the main one when first needed
	stratum *stratum  // the one being worked on
	// Blocks of 1 << blockBits consecutive partitions go to the workers in turn.
	blockBits int
	firings   atomic.Int64 // that may still be made

	lock    sync.Mutex
	changed sync.Cond // an inbox has, or over
	idle    int
	over    bool
	blank   []letter

	turn sync.Mutex // see takeTurns
}

// gatherTeam adds the missing workers, and divides the partitions among them.
func (e *Engine) gatherTeam() {
	t := &e.team
	for len(t.workers) < e.options.Jobs {
		functors, costs := e.options.Functors, e.options.Costs
		if e.options.Fork != nil {
			functors, costs = e.options.Fork()
		}
		e.addWorker(functors, costs)
	}
	// Large blocks save mail, as neighbours tend to be related. Many even out the work.
	const blocksPerWorker, maxBlockBits = 16, 12
	e.setBlockBits(min(bits.Len(uint(len(e.partitions)/(2*blocksPerWorker*len(t.workers)))), maxBlockBits))
}

func (e *Engine) setBlockBits(n int) {
	if e.team.blockBits = n; e.swap != nil {
		e.team.blockBits = max(n, e.swap.groupBits) // a group has one owner
	}
}

func (t *team) ownerOfValue(id Value) int { return int(id >> t.blockBits % Value(len(t.workers))) }

func (e *Engine) ownerOf(p *partition) *worker {
	if p.shard {
		return e.team.workers[p.id]
	}
	return e.team.workers[e.team.ownerOfValue(p.id)]
}

// ownerAt is the ID of the owner of partitionAt(r, where). A partition past the table
// has none, since the table cannot grow while workers read it.
func (e *Engine) ownerAt(r *Relation, where *Value) int {
	switch {
	case where == nil:
		return 0
	case r.own != nil:
		return r.shards.of(*where)
	case int(*where) >= len(e.partitions):
		return len(e.team.workers)
	}
	return e.team.ownerOfValue(*where)
}

// runTogether has every worker do its task, and then again whenever mail has come.
func (e *Engine) runTogether(s *stratum, task func(*worker)) {
	t := &e.team
	t.stratum, t.idle, t.over, t.changed.L = s, 0, false, &t.lock
	for _, w := range t.workers {
		w.together, w.topRank, w.retracting = true, e.main.topRank, false
		if w.outboxes == nil {
			w.outboxes = make([]letter, len(t.workers)+1)
		}
	}
	var running sync.WaitGroup
	panics := make([]any, len(t.workers))
	for _, w := range t.workers[1:] {
		running.Go(func() { panics[w.id] = w.serve(task) })
	}
	panics[0] = e.main.serve(task)
	running.Wait()
	for _, value := range panics {
		if value != nil {
			panic(value) // a functor's, which belongs to the caller of Run
		}
	}
	e.main.together = false
	for _, w := range t.workers[1:] {
		e.main.takeCounts(w)
	}
	for _, w := range t.workers {
		e.main.takeLeftovers(w)
	}
}

// serve returns once all workers are out of work and mail, or one has panicked.
func (w *worker) serve(task func(*worker)) (panicked any) {
	t := &w.team
	defer func() {
		if panicked = recover(); panicked != nil {
			t.lock.Lock()
			defer t.lock.Unlock()
			t.over = true
			t.changed.Broadcast()
		}
	}()
	for task(w); w.awaitMail(); task(w) {
		w.exchange()
	}
	return nil
}

// awaitMail reports whether there is more to do. A task ends with an exchange.
func (w *worker) awaitMail() bool {
	t := &w.team
	t.lock.Lock()
	defer t.lock.Unlock()
	t.idle++
	if t.idle == len(t.workers) && !slices.ContainsFunc(t.workers, func(w *worker) bool { return len(w.inbox) > 0 }) {
		t.over = true
		t.changed.Broadcast()
	}
	for len(w.inbox) == 0 && !t.over {
		t.changed.Wait()
	}
	t.idle--
	return !t.over
}

func (w *worker) takeCounts(other *worker) {
	w.stats.Facts += other.stats.Facts
	w.stats.Derived += other.stats.Derived
	w.stats.Firings += other.stats.Firings
	w.stats.Loads += other.stats.Loads
	w.topRank, other.stats = max(w.topRank, other.topRank), Stats{}
	if other.err != nil {
		w.fail(other.err)
	}
}

func (w *worker) takeLeftovers(other *worker) {
	w.deliver(&other.outboxes[len(w.team.workers)])
	for _, f := range other.later {
		w.team.stratum.waiting.push(f)
	}
	for _, f := range other.unqueued {
		if r := w.relationOf(f); f.partition.words[f.ref]&pending != 0 {
			w.enqueue(f.partition, r, f.ref)
		}
	}
	other.later, other.unqueued = nil, nil
}

// shouldSpread is asked before the n-th fact that the main worker takes alone.
func (w *worker) shouldSpread(n int) bool {
	return w.options.Jobs > 1 && n >= w.options.Grain && w.backlog.size >= w.narrow() && len(w.backlog.ready) > 0 &&
		!w.round.spread && !w.round.alone
}

// narrow is the fewest pending facts that keep the workers busy in a round that has
// proved long, where each leads to many more.
func (e *Engine) narrow() int { return max(1, e.options.Grain/16) }

// spreadRound hands the round's facts to their owners, if they can share the work.
func (e *Engine) spreadRound() {
	e.gatherTeam()
	if e.round.alone = !e.confineRelations(e.round.stratum); !e.round.alone {
		e.round.spread = true
		e.moveBacklogs(e.ownerOf)
	}
}

func (e *Engine) moveBacklogs(to func(*partition) *worker) {
	var facts []queued
	for _, w := range e.team.workers {
		for w.backlog.size > 0 {
			facts = append(facts, w.backlog.take())
		}
		w.backlog.reset()
	}
	for _, f := range slices.Backward(facts) {
		to(f.partition).backlog.push(f)
	}
}

// workTogether goes on with a round that is spread, and takes it back once little is left.
func (w *worker) workTogether() {
	t := &w.team
	t.firings.Store(maxTogether)
	if !w.deletionsPending() {
		t.firings.Store(min(maxTogether, w.runState.stop.Firings-w.stats.Firings))
	}
	w.runTogether(w.round.stratum, (*worker).workOffBacklog)
	left := 0
	for _, other := range t.workers {
		w.takePostponed(other)
	}
	for _, other := range t.workers {
		left += other.backlog.size
	}
	if 2*left < w.narrow() {
		w.round.spread = false
		w.moveBacklogs(func(*partition) *worker { return w })
	}
}

func (w *worker) takePostponed(other *worker) {
	for n, f := range other.postponed {
		if w.err != nil || w.cancelled(n+1) || w.reachedFirings() {
			for _, f := range other.postponed[n:] {
				w.ownerOf(f.partition).backlog.push(queued{f.partition, f.ref, w.round.cost})
			}
			break
		}
		w.activate(f)
	}
	other.postponed = other.postponed[:0]
}

func (w *worker) workOffBacklog() {
	left := &w.team.firings
	for w.backlog.size > 0 && left.Load() > 0 {
		before := w.stats.Firings + int64(len(w.postponed))
		for n := min(factsPerExchange, w.options.Grain); n > 0 && w.backlog.size > 0 && w.err == nil; n-- {
			f := w.backlog.take()
			w.activate(Fact{f.partition, f.ref})
			if w.ticks > pollEvery {
				break
			}
		}
		left.Add(before - w.stats.Firings - int64(len(w.postponed)))
		if w.exchange(); w.err != nil || w.runState.ctx.Err() != nil {
			left.Store(0)
		}
	}
}

// startTogether starts the first of a stratum's unstarted clauses that are worth
// dividing, if there are any. Each partition is then visited once for all of them.
func (w *worker) startTogether(s *stratum) bool {
	var clauses []*clause
	n := 0
	for ; (w.options.Jobs > 1 || w.isEvicting()) && n < len(s.unstarted); n++ {
		if c := s.unstarted[n]; c.mayFire() {
			if !w.canDivide(c) {
				break
			}
			clauses = append(clauses, c)
		}
	}
	if len(clauses) == 0 {
		return false
	}
	for _, c := range s.unstarted[:n] {
		w.connect(c)
		c.started = true
	}
	s.unstarted = s.unstarted[n:]
	w.runOnce(s, func(w *worker) { w.joinShare(clauses) })
	return true
}

// runOnce is runTogether for a task that mail does not add to.
func (e *Engine) runOnce(s *stratum, task func(*worker)) {
	done := make([]bool, len(e.team.workers))
	e.runTogether(s, func(w *worker) {
		if !done[w.id] {
			done[w.id] = true
			task(w)
			w.exchange()
		}
	})
}

func (w *worker) canDivide(c *clause) bool {
	// Scanning a row is far less work than joining a pending fact.
	rows := w.options.Grain * min(w.options.Grain, 16)
	switch w.planOf(&c.whole, c, nil).division {
	case undivided:
		return false
	case byPartition:
		if len(w.partitions) < w.options.Grain {
			return false
		}
	case byRow:
		if !slices.ContainsFunc(c.body, func(l *literal) bool { return l.kind == positiveAtom && l.relation.visibleFacts() >= rows }) {
			return false
		}
	}
	w.gatherTeam()
	return w.readyToShare(func(w *worker) *plan { return w.planOf(&c.whole, c, nil) })
}

// joinShare makes this worker's share of the firings of some whole clauses.
func (w *worker) joinShare(clauses []*clause) {
	run := func(division division) {
		for _, c := range clauses {
			if plan := c.whole[w.id]; plan.division == division && w.err == nil {
				plan.run()
			}
		}
	}
	w.ticks = 0
	run(byRow)
	for w.span = range w.ownSpans {
		run(byPartition)
	}
	w.span = span{}
}

// ownSpans yields the worker's partitions, as many at a time as stay in the cache.
func (w *worker) ownSpans(yield func(span) bool) {
	const spanSize = 32
	size := min(spanSize, 1<<w.team.blockBits)
	for from := 0; from < len(w.partitions) && w.err == nil; from += size {
		if w.team.ownerOfValue(Value(from)) != w.id {
			continue
		}
		if !yield(span{from, min(from+size, len(w.partitions))}) {
			return
		}
		w.exchange()
	}
}
