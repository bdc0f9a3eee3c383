package eval

// worker is what one goroutine needs to derive facts. Most of the time only the
// engine's main worker runs, and may touch everything; team.go says what holds
// while several do.
type worker struct {
	*Engine
	id       int
	together bool // other workers are running too

	functors  map[string]Functor
	costs     map[string]func([]Value) int
	byID      []*workerRelation
	registers []Value // not yet given to a plan

	// The main worker's are the engine's. The others add theirs when they stop.
	stats   Stats
	topRank uint32 // the highest rank of any fact that it has met
	err     error  // once set, the facts are incomplete for good

	evictor
	backlog   backlog
	rederived []*partition
	nextSet   uint32
	decoded   int64 // rows loaded from a snapshot since Run began

	// The join in progress.
	trigger    Fact
	retracting bool    // it takes firings back
	delta      intSet  // the new values of trigger, if it is a set row
	span       span    // if set, the part of a whole clause to join
	ticks      int     // the rows visited
	values     []Value // scratch

	// What it leaves to the main worker while others run.
	later     []queued // facts of the stratum that are not for this round
	unqueued  []Fact   // pending facts that belong in other queues
	postponed []Fact   // facts of the round whose joins may read any partition

	outboxes []letter // by receiver, the last being for no worker's partitions
	inbox    []letter // guarded by team.lock
}

// workerRelation is one worker's part of a Relation.
type workerRelation struct {
	facts            int // that it has added, less those that it has removed
	madeVisible      int // likewise
	cost             func([]Value) int
	subsumptionPlans []*plan
	tuple, key       []Value // scratch
	_                [cacheLine - 96%cacheLine]byte
}

// cacheLine keeps apart what different workers write.
const cacheLine = 64

func (e *Engine) addWorker(functors map[string]Functor, costs map[string]func([]Value) int) *worker {
	w := &worker{Engine: e, id: len(e.team.workers), functors: functors, costs: costs}
	if e.options.Jobs > 1 && e.options.Fork == nil {
		w.takeTurns()
	}
	w.backlog.reset()
	for _, r := range e.relations {
		w.addRelation(r)
	}
	e.team.workers = append(e.team.workers, w)
	return w
}

// takeTurns puts one lock around the functors and costs of all workers.
func (w *worker) takeTurns() {
	lock, functors, costs := &w.team.turn, w.functors, w.costs
	w.functors, w.costs = map[string]Functor{}, map[string]func([]Value) int{}
	for name, functor := range functors {
		w.functors[name] = func(a, b, c, d Value) Value {
			lock.Lock()
			defer lock.Unlock()
			return functor(a, b, c, d)
		}
	}
	for name, cost := range costs {
		w.costs[name] = func(tuple []Value) int {
			lock.Lock()
			defer lock.Unlock()
			return cost(tuple)
		}
	}
}

func (w *worker) addRelation(r *Relation) {
	local := &workerRelation{cost: w.costs[r.name], tuple: w.scratch(r.arity), key: w.scratch(r.arity)}
	w.byID, r.byWorker = append(w.byID, local), append(r.byWorker, local)
}

func (w *worker) of(r *Relation) *workerRelation { return w.byID[r.id] }

// scratch returns room for n values, in cache lines that no other worker writes.
func (w *worker) scratch(n int) []Value {
	if n > len(w.registers) {
		w.registers = make([]Value, max(n, 4*cacheLine))
	}
	values := w.registers[:n:n]
	w.registers = w.registers[n:]
	return values
}

func (w *worker) newRegister() *Value { return &w.scratch(1)[0] }

// fail breaks the engine and returns false, which ends the join in progress.
func (w *worker) fail(err error) bool {
	if w.err == nil {
		w.err = err
	}
	return false
}
