package analysis

import (
	"context"
	"iter"
	"slices"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
)

// sync makes the engine's ground clauses those of the scheme's reachable rules.
func (a *Analysis) sync(ctx context.Context) error {
	if a.synced {
		return nil
	}
	a.size = a.scheme.Size()
	if a.canResume() {
		changed, inPlace := a.followEdits()
		if !inPlace {
			changed = a.assignIDs()
		}
		if a.keepsMost(changed) && !a.changesSelectors(changed) {
			a.resumed = true
			return a.resume(ctx, changed, inPlace)
		}
	}
	a.variant = variant{} // a new scheme may need none of the old one's remedies
	if a.uses(Calls) && hasManyBooleans(a.scheme) {
		a.variant.flow = types.Calls
	}
	return a.startAfresh(ctx)
}

// keepsMost reports whether so few rules change that their facts are worth keeping.
func (a *Analysis) keepsMost(changed []eval.Value) bool {
	kept, outdated := a.scheme.ReachableRules(), 0
	for _, id := range changed {
		if a.rules[id] != derivation.None {
			kept--
		}
	}
	if len(changed) > max(kept, fewRules) {
		return false
	}
	for _, id := range changed {
		if a.directory.has(id) {
			outdated++
		}
	}
	return outdated <= max(kept/retractedShare, fewOutdated)
}

func (a *Analysis) resume(ctx context.Context, changed []eval.Value, inPlace bool) error {
	a.summaries.stale = append(a.summaries.stale, changed...)
	if !inPlace {
		return a.apply(ctx, changed)
	}
	// Half of an edit in place could leave one name with two IDs, so a small one
	// is finished, and a large one gives up the facts.
	if len(changed) <= rulesPerLook {
		ctx = context.WithoutCancel(ctx)
	}
	err := a.apply(ctx, changed)
	if ctx.Err() != nil && !a.synced {
		a.DropFacts()
	}
	return err
}

// Starting afresh is quicker when most rules have changed, or many facts have to
// go. Below these sizes it makes no difference.
const (
	fewRules    = 8
	fewOutdated = 500 // rules
	fewFacts    = 10_000
	// Retracting a fact takes at least as long as deriving it, and it does not
	// show in advance how many will follow. Giving up at this share of them keeps
	// the time that is lost small beside that of deriving them all.
	retractedShare = 16
)

// canResume is also false once the IDs that edits have left unused outweigh the rest.
func (a *Analysis) canResume() bool {
	return a.config.Editable && a.engine != nil && a.engine.Err() == nil && !a.engine.RanksExhausted() &&
		a.table.Mode() == a.wantedMode() &&
		len(a.rules) <= 2*len(a.scheme.Rules)+1000 &&
		(a.freshTypes == 0 || a.table.Len() <= 4*a.freshTypes+100_000)
}

func (a *Analysis) startAfresh(ctx context.Context) error {
	a.ids, a.rules = nil, nil
	if err := a.startEngine(); err != nil {
		return err
	}
	if a.config.Editable {
		return a.apply(ctx, a.assignIDs())
	}
	a.scheme.Load()
	a.ids = make([]eval.Value, len(a.scheme.Rules))
	var all []eval.Value
	for i := range a.scheme.Rules {
		if a.scheme.Rules[i].Reachable {
			a.ids[i] = eval.Value(len(a.rules))
			a.rules, all = append(a.rules, int32(i)), append(all, a.ids[i])
		}
	}
	return a.apply(ctx, all)
}

// rulesPerLook is how many rules apply takes between looks at its context.
const rulesPerLook = 4096

// apply replaces the ground clauses of some IDs. If it is cancelled, the
// directory still says which have been done.
func (a *Analysis) apply(ctx context.Context, changed []eval.Value) error {
	for ids := range slices.Chunk(changed, rulesPerLook) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		a.replaceGround(ids)
		for i := 0; a.config.Editable && i < len(ids); i++ {
			a.directory.setDigest(ids[i], a.digestOf(a.rules[ids[i]]))
		}
	}
	a.synced, a.directory.version = a.engine.Err() == nil, a.scheme.Version()
	return a.engine.Err()
}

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
