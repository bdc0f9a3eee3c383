package scheme

// sortVar is a sort while it is being inferred: a node of a union-find forest.
type sortVar int32

const groundVar sortVar = 0

// sortNode is an arrow, unless arg is one of the tags below.
type sortNode struct{ arg, result sortVar }

const (
	tagUnknown sortVar = -1 - iota
	tagGround
	tagLink // the same sort as result
)

// unifier solves equations between sorts. It has no occurs check, which would
// be quadratic: cycles are looked for once, at the end.
type unifier struct {
	nodes      []sortNode
	firstOrder []sortVar // o -> ... -> o, by arity
	pending    [][2]sortVar
	trail      []undo
}

type undo struct {
	at  sortVar
	was sortNode
}

func newUnifier(capacity int) unifier {
	return unifier{nodes: append(make([]sortNode, 0, capacity), sortNode{arg: tagGround}), firstOrder: []sortVar{groundVar}}
}

func (u *unifier) add(n sortNode) sortVar {
	u.nodes = append(u.nodes, n)
	return sortVar(len(u.nodes) - 1)
}

func (u *unifier) unknown() sortVar { return u.add(sortNode{arg: tagUnknown}) }

// ofTrees returns the sort of a function of so many trees.
func (u *unifier) ofTrees(arity int32) sortVar {
	for int(arity) >= len(u.firstOrder) {
		u.firstOrder = append(u.firstOrder, u.add(sortNode{groundVar, u.firstOrder[len(u.firstOrder)-1]}))
	}
	return u.firstOrder[arity]
}

// find returns the representative of v, halving the path to it.
func (u *unifier) find(v sortVar) sortVar {
	for nodes := u.nodes; nodes[v].arg == tagLink; v = nodes[v].result {
		if up := nodes[nodes[v].result]; up.arg == tagLink {
			nodes[v] = up
		}
	}
	return v
}

// unify makes two sorts equal. If they cannot be, it leaves them as they were,
// for the message.
func (u *unifier) unify(a, b sortVar) bool {
	switch a, b = u.find(a), u.find(b); {
	case a == b:
	case u.nodes[a].arg == tagUnknown:
		u.nodes[a] = sortNode{tagLink, b}
	case u.nodes[b].arg == tagUnknown:
		u.nodes[b] = sortNode{tagLink, a}
	default:
		return u.unifyParts(a, b)
	}
	return true
}

func (u *unifier) unifyParts(a, b sortVar) bool {
	u.pending, u.trail = append(u.pending[:0], [2]sortVar{a, b}), u.trail[:0]
	for len(u.pending) > 0 {
		pair := u.pending[len(u.pending)-1]
		u.pending = u.pending[:len(u.pending)-1]
		a, b = u.findUndoably(pair[0]), u.findUndoably(pair[1])
		switch x, y := u.nodes[a], u.nodes[b]; {
		case a == b:
		case x.arg == tagUnknown:
			u.link(a, b)
		case y.arg == tagUnknown:
			u.link(b, a)
		case x.arg == tagGround || y.arg == tagGround:
			for i := len(u.trail) - 1; i >= 0; i-- {
				u.nodes[u.trail[i].at] = u.trail[i].was
			}
			return false
		default:
			// Linking first visits shared parts once, and ends on cycles.
			u.link(a, b)
			u.pending = append(u.pending, [2]sortVar{x.result, y.result}, [2]sortVar{x.arg, y.arg})
		}
	}
	return true
}

func (u *unifier) link(from, to sortVar) {
	u.trail = append(u.trail, undo{from, u.nodes[from]})
	u.nodes[from] = sortNode{tagLink, to}
}

func (u *unifier) findUndoably(v sortVar) sortVar {
	for ; u.nodes[v].arg == tagLink; v = u.nodes[v].result {
		if up := u.nodes[u.nodes[v].result]; up.arg == tagLink {
			u.link(v, up.result)
		}
	}
	return v
}

// spine returns how many arguments v is known to take, up to MaxArity+1, and
// whether it may take more.
func (u *unifier) spine(v sortVar) (arity int32, open bool) {
	for v = u.find(v); u.nodes[v].arg >= 0 && arity <= MaxArity; v = u.find(u.nodes[v].result) {
		arity++
	}
	return arity, u.nodes[v].arg == tagUnknown
}

// sortText prints a sort, with "_" for the parts that are not known yet.
func (u *unifier) sortText(v sortVar) string { return formatSort(v, u.parts) }

func (u *unifier) parts(v sortVar) (arg, result sortVar, leaf string) {
	switch n := u.nodes[u.find(v)]; n.arg {
	case tagGround:
		return 0, 0, "o"
	case tagUnknown:
		return 0, 0, "_"
	default:
		return n.arg, n.result, ""
	}
}

// freezer turns solved sorts into Sorts. What is still unknown becomes o.
type freezer struct {
	*unifier
	table  *sortTable
	frozen []Sort // by arrow; Ground until visited
	path   []sortVar
}

// freezing marks the arrows on freezer.path.
const freezing Sort = -1

// freeze returns the Sort of v, or else the arrows of a cycle that v reaches.
func (f *freezer) freeze(v sortVar) (sort Sort, cycle []sortVar) {
	if v = f.find(v); f.nodes[v].arg < 0 || f.frozen[v] != Ground {
		return f.frozen[v], nil
	}
	f.path, f.frozen[v] = append(f.path[:0], v), freezing
descend:
	for len(f.path) > 0 {
		top := f.path[len(f.path)-1]
		parts := [2]sortVar{f.find(f.nodes[top].arg), f.find(f.nodes[top].result)}
		for _, part := range parts {
			if f.frozen[part] == freezing {
				for f.path[0] != part {
					f.path = f.path[1:]
				}
				return Ground, f.path
			}
			if f.frozen[part] == Ground && f.nodes[part].arg >= 0 {
				f.path, f.frozen[part] = append(f.path, part), freezing
				continue descend
			}
		}
		f.frozen[top] = f.table.arrow(f.frozen[parts[0]], f.frozen[parts[1]])
		f.path = f.path[:len(f.path)-1]
	}
	return f.frozen[v], nil
}
