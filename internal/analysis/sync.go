package analysis

import (
	"context"
	"iter"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// sync makes the engine's ground clauses those of the scheme's reachable rules.
func (a *Analysis) sync(ctx context.Context) error {
	if a.synced {
		return nil
	}
	a.size, a.callers = sizeOf(a.scheme), nil
	if a.canResume() {
		digests := a.digests()
		if changed, kept := a.assignIDs(digests); len(changed) <= max(kept, fewRules) && !a.changesSelectors(changed) {
			a.resumed = true
			return a.apply(ctx, changed, digests)
		}
	}
	a.variant = variant{forget: a.variant.forget} // a new scheme may need none of the old one's remedies
	return a.startAfresh(ctx)
}

// sizeOf counts the nodes of a scheme.
func sizeOf(s *scheme.Scheme) int {
	size := 0
	for i := range s.Rules {
		size += len(s.Rules[i].Nodes)
	}
	return size
}

// Starting afresh is quicker when most rules have changed, or an eighth of the
// facts have to go. Below these sizes it makes no difference.
const (
	fewRules = 8
	fewFacts = 10_000
)

// canResume is also false once the IDs that edits have left unused outweigh the rest.
func (a *Analysis) canResume() bool {
	return a.config.Editable && a.engine != nil && a.engine.Err() == nil && !a.engine.RanksExhausted() &&
		a.table.Mode() == a.wantedMode() &&
		len(a.directory.names) <= 2*len(a.scheme.Rules)+1000 &&
		(a.freshTypes == 0 || a.table.Len() <= 4*a.freshTypes+100_000)
}

func (a *Analysis) startAfresh(ctx context.Context) error {
	if err := a.startEngine(); err != nil {
		return err
	}
	if a.config.Editable {
		digests := a.digests()
		changed, _ := a.assignIDs(digests)
		return a.apply(ctx, changed, digests)
	}
	a.ids, a.rules = make([]eval.Value, len(a.scheme.Rules)), a.rules[:0]
	var all []eval.Value
	for i := range a.scheme.Rules {
		if a.scheme.Rules[i].Reachable {
			a.ids[i] = eval.Value(len(a.rules))
			a.rules, all = append(a.rules, int32(i)), append(all, a.ids[i])
		}
	}
	return a.apply(ctx, all, nil)
}

// assignIDs gives each reachable rule the ID of its name. It returns the IDs
// whose ground clauses have to change, and how many stay as they are.
func (a *Analysis) assignIDs(digests []digest) (changed []eval.Value, kept int) {
	a.ids = make([]eval.Value, len(a.scheme.Rules))
	a.rules = slices.Repeat([]int32{derivation.None}, len(a.directory.names))
	next := eval.Value(0)
	for i := range a.scheme.Rules {
		if !a.scheme.Rules[i].Reachable {
			continue
		}
		id := a.directory.idOf(a.scheme.Rules[i].Name, next)
		if int(id) == len(a.rules) {
			a.rules = append(a.rules, derivation.None)
		}
		a.ids[i], a.rules[id], next = id, int32(i), id+1
	}
	for id, rule := range a.rules {
		switch old := a.directory.digests[id]; {
		case old != digestOf(digests, rule):
			changed = append(changed, eval.Value(id))
		case rule != derivation.None:
			kept++
		}
	}
	return changed, kept
}

// apply replaces the ground clauses of some IDs. If it is cancelled, the
// directory still says which have been done.
func (a *Analysis) apply(ctx context.Context, changed []eval.Value, digests []digest) error {
	program := a.program()
	for n, id := range changed {
		if n%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rule := a.rules[id]
		facts := func(func(string, []eval.Value) bool) {}
		if rule != derivation.None {
			facts = program.Facts(int(rule))
			a.engine.Expect(id, factsPerNode*len(a.scheme.Rules[rule].Nodes)+4)
		}
		if a.resumed {
			a.retractOthers(id, facts)
		}
		for relation, tuple := range facts {
			a.engine.Relation(relation).Insert(tuple...)
		}
		if a.config.Editable {
			a.directory.digests[id] = digestOf(digests, rule)
			a.directory.touch(id)
		}
	}
	a.synced = a.engine.Err() == nil
	return a.engine.Err()
}

// factsPerNode allows for a node's ground clauses, its flows and a judgment or two.
const factsPerNode = 6

// groundClause is a fact of a rule, padded with zeros.
type groundClause struct {
	relation *eval.Relation
	columns  [5]eval.Value
}

func newGroundClause(relation *eval.Relation, tuple []eval.Value) groundClause {
	c := groundClause{relation: relation}
	copy(c.columns[:], tuple)
	return c
}

// retractOthers retracts the ground clauses of a rule that are not among these. A
// rule that stays keeps its table of contexts, until that is found to be outdated.
func (a *Analysis) retractOthers(id eval.Value, facts iter.Seq2[string, []eval.Value]) {
	wanted := map[groundClause]bool{}
	for relation, tuple := range facts {
		wanted[newGroundClause(a.engine.Relation(relation), tuple)] = true
	}
	var tuple []eval.Value
	for _, old := range a.engine.Given(id) {
		relation := a.engine.RelationOf(old)
		tuple = a.engine.Tuple(old, tuple)
		if !wanted[newGroundClause(relation, tuple)] && (len(wanted) == 0 || relation != a.engine.Relation("contexts")) {
			relation.Retract(tuple...)
		}
	}
}
