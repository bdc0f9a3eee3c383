package types

import (
	"cmp"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Contexts implements the functors of calls.dl, over these lists in Tuples:
//
//	a context   pairs of a parameter and the position that it selects, highest parameter first
//	operands    the fields of each Operand
//	a filter    pairs of a node and a context in which it is evaluated, sorted
//	a quota     quotaMark, a rule, and one of the contexts that it has been given
type Contexts struct {
	table   *Table
	tuples  *Tuples
	filters map[uint32]*filter
	list    []uint32 // scratch
}

const (
	// maxContexts is each rule's quota. n free Booleans make 2^n contexts, and then
	// it is cheaper to know nothing. The published schemes that gain need under 100.
	maxContexts = 256
	quotaMark   = math.MaxUint32
)

// Operand is an argument that is a selector, or a parameter that may hold one.
type Operand struct {
	Position uint32
	Param    uint32 // its position in the caller, or 0
	Selects  uint32 // if Param is 0
}

// Operands returns the ID of some operands, which are given highest position first.
// Unlike the other methods, it is safe for concurrent use.
func (c *Contexts) Operands(operands []Operand) uint32 {
	var list []uint32
	for _, o := range operands {
		list = append(list, o.Position, o.Param, o.Selects)
	}
	return c.tuples.intern(list...)
}

// selected returns the position that a parameter selects in a context, or 0 if that is not known.
func (c *Contexts) selected(context, param uint32) uint32 {
	for list := c.tuples.list(context); len(list) > 0 && list[0] >= param; list = list[2:] {
		if list[0] == param {
			return list[1]
		}
	}
	return 0
}

// Needs reports whether a parameter may use its argument at a position.
func (c *Contexts) Needs(context, param, position uint32) bool {
	selected := c.selected(context, param)
	return selected == 0 || selected == position
}

// Passed returns the context that some operands make in their caller's context.
func (c *Contexts) Passed(operands, context uint32) uint32 {
	c.list = c.list[:0]
	for o := range slices.Chunk(c.tuples.list(operands), 3) {
		if selects := cmp.Or(o[2], c.selected(context, o[1])); selects != 0 {
			c.list = append(c.list, o[0], selects)
		}
	}
	return c.tuples.intern(c.list...)
}

// Extended joins the contexts of a rule's earlier and later arguments. Once the rule
// has used up its quota, any new context becomes 0. The same arguments always give
// the same result, as retraction needs.
func (c *Contexts) Extended(rule, earlier, later uint32) uint32 {
	context := earlier | later
	if earlier != 0 && later != 0 {
		c.list = append(append(c.list[:0], c.tuples.list(earlier)...), c.tuples.list(later)...)
		context = c.tuples.intern(c.list...)
	}
	if context == 0 || !c.tuples.grant(rule, context) {
		return 0
	}
	return context
}

// Evaluation says that a node is evaluated in a context.
type Evaluation struct{ Node, Context uint32 }

// Filter returns the ID of the filter for one rule's evaluations, which it sorts.
func (c *Contexts) Filter(evaluations []Evaluation) uint32 {
	slices.SortFunc(evaluations, func(a, b Evaluation) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Context, b.Context))
	})
	c.list = c.list[:0]
	for _, e := range evaluations {
		c.list = append(c.list, e.Node, e.Context)
	}
	return c.tuples.intern(c.list...)
}

// filter holds sets of one rule's contexts.
type filter struct {
	nodes []*roaring.Bitmap // where each node is evaluated; nil for nowhere
	// For each parameter that some context knows: where it selects each position,
	// or is not known. Position 0 has only the latter.
	params map[uint32]map[uint32]*roaring.Bitmap
	envs   map[ID]*roaring.Bitmap // a cache for agreeing
}

func (c *Contexts) filter(id uint32) *filter {
	if f := c.filters[id]; f != nil {
		return f
	}
	f, all := &filter{params: map[uint32]map[uint32]*roaring.Bitmap{}}, roaring.New()
	for e := range slices.Chunk(c.tuples.list(id), 2) {
		node, context := e[0], e[1]
		if int(node) >= len(f.nodes) {
			f.nodes = append(append(f.nodes, make([]*roaring.Bitmap, int(node)-len(f.nodes))...), roaring.New())
		}
		f.nodes[node].Add(context)
		all.Add(context)
	}
	for _, context := range all.ToArray() {
		for known := range slices.Chunk(c.tuples.list(context), 2) {
			param, position := known[0], known[1]
			if f.params[param] == nil {
				f.params[param] = map[uint32]*roaring.Bitmap{0: all.Clone()}
			}
			where := f.params[param]
			if where[position] == nil {
				where[position] = roaring.New()
			}
			where[position].Add(context)
			where[0].Remove(context)
		}
	}
	for _, where := range f.params {
		for position, contexts := range where {
			if position != 0 {
				contexts.Or(where[0])
			}
		}
	}
	if c.filters == nil {
		c.filters = map[uint32]*filter{}
	}
	c.filters[id] = f
	return f
}

func (f *filter) evaluating(node uint32) *roaring.Bitmap {
	if int(node) < len(f.nodes) {
		return f.nodes[node]
	}
	return nil
}

// Lists reports whether a filter has a node as evaluated in a context.
func (c *Contexts) Lists(filter, node, context uint32) bool {
	contexts := c.filter(filter).evaluating(node)
	return contexts != nil && contexts.Contains(context)
}

// Admits reports whether one context of a filter evaluates a node and agrees with
// all the bindings of an environment.
func (c *Contexts) Admits(filter, node uint32, env ID) bool {
	f := c.filter(filter)
	contexts := f.evaluating(node)
	if contexts == nil || len(f.params) == 0 {
		return contexts != nil
	}
	agreeing := c.agreeing(f, env)
	return agreeing == nil || agreeing.Intersects(contexts)
}

// maxCachedEnvs bounds the memory of one filter's cache, to a few megabytes.
const maxCachedEnvs = 1 << 14

// agreeing returns the contexts that agree with an environment, or nil for all.
func (c *Contexts) agreeing(f *filter, env ID) *roaring.Bitmap {
	var own *roaring.Bitmap
	for ; env != Empty; env = c.table.Rest(env) {
		binding := c.table.First(env)
		// A selector's type asks for the argument that it selects, and for no other.
		asked := c.table.First(binding.Type).Position
		if where := f.params[uint32(binding.Position)]; where != nil && asked != 0 {
			if own = where[uint32(asked)]; own == nil || c.table.Length(binding.Type) > 1 {
				own = where[0]
			}
			break
		}
	}
	if own == nil {
		return nil
	}
	contexts := f.envs[env]
	if contexts == nil {
		if contexts = own; c.table.Rest(env) != Empty {
			if others := c.agreeing(f, c.table.Rest(env)); others != nil {
				contexts = roaring.And(own, others)
			}
		}
		if f.envs == nil || len(f.envs) == maxCachedEnvs {
			f.envs = map[ID]*roaring.Bitmap{}
		}
		f.envs[env] = contexts
	}
	return contexts
}
