package compile

import (
	"math/bits"
	"sync"

	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/stable"
	"infsat-dl/internal/scheme"
)

// order gives each judgment its cost, and so its turn. It changes no fixpoint, but
// decides how soon a productive cycle is found.
//
// New things go first. A judgment's features are its type and each of its bindings,
// taken with its node. One that brings no new feature, and no new letters for a known
// one, only combines what the rule has tried already, and waits for all the others.
//
// Within each of these two tiers, light judgments go first. They close cycles sooner,
// and subsume those that come later.
type order struct {
	table    *types.Table
	letters  int
	few      uint32 // how many of each rule's first judgments count as new, unseen
	features *features
	grace    int // how many more judgments go by their weight alone
}

// features is shared by the engine's jobs, no two of which work on one rule at a time.
type features struct {
	growing sync.Mutex
	rules   stable.List[ruleFeatures]
}

func (f *features) of(rule value) *ruleFeatures {
	if int(rule) >= f.rules.Len() {
		f.growing.Lock()
		f.rules.Grow(max(0, int(rule)+1-f.rules.Len()))
		f.growing.Unlock()
	}
	return f.rules.At(rule)
}

type ruleFeatures struct {
	judgments uint32
	seen      map[uint32]lettersSeen // by a hash of the feature; a collision only changes the order
}

// lettersSeen sums up the judgments that had one feature.
type lettersSeen struct {
	own, offered uint8 // the unions of these two columns
	most         uint8 // one more than the most letters that they had together
}

const (
	// secondTier is half of the costs that the evaluator tells apart.
	secondTier = 512
	// Most runs on a small scheme end within so many judgments, and sooner if the light
	// ones go first whether new or not. A run that follows calls is known to be longer.
	fewRules = 500
	shortRun = 8000
	// In a large scheme a rule's first judgments all count as new. That blurs the
	// order a little, and spares most rules their table of features.
	manyRules    = 2000
	fewJudgments = 16
)

func newOrder(s *scheme.Scheme, table *types.Table, seen *features) *order {
	o := &order{table: table, letters: len(s.Letters), features: seen}
	if len(s.Rules) > manyRules {
		o.few = fewJudgments
	} else if len(s.Rules) < fewRules && table.Mode().Flow != types.Calls {
		o.grace = shortRun
	}
	return o
}

func (o *order) cost(judged []value) int {
	rule, node, typ, offered, env, own := judged[0], judged[1], judged[2], judged[3], judged[4], judged[5]
	mode, cost := o.table.Mode(), 0
	if mode.LightFirst {
		cost = min(o.weight(typ, env), secondTier-1-scheme.MaxLetters)
	}
	if !mode.NewFirst {
		return cost
	}
	r := o.features.of(rule)
	if r.judgments < o.few {
		r.judgments++
		return cost
	}
	isNew := r.see(node, types.Requirement{Type: typ}, uint8(own), uint8(offered))
	for binding := range o.table.Requirements(env) {
		isNew = r.see(node, binding, uint8(own), uint8(offered)) || isNew
	}
	if o.grace = max(o.grace-1, 0); isNew || o.grace > 0 {
		return cost
	}
	return secondTier + cost + o.lacking(typ, env, own)
}

// weight counts, for one letter, the bindings and the size of the largest type among
// them. Several letters each need bindings of their own, so then only sizes count.
func (o *order) weight(typ, env value) int {
	if o.letters == 1 {
		return o.table.Length(env) + o.table.Largest(env)
	}
	return max(o.table.Largest(env), o.table.Size(typ))
}

// lacking counts the letters that a judgment with some letters does not mention. Of
// the many mixtures that are not new, the largest sets go first.
func (o *order) lacking(typ, env, own value) int {
	mentioned := uint8(own) | uint8(o.table.Mentioned(env)|o.table.Mentioned(typ))
	if mentioned == 0 {
		return 0
	}
	return o.letters - bits.OnesCount8(mentioned)
}

// see notes a feature and reports whether it brings anything new. With eight letters
// it can come in 3^8 ways, and is new in 33 of them at most.
func (r *ruleFeatures) see(node value, feature types.Requirement, own, offered uint8) bool {
	hash := (uint64(node)<<24 | uint64(feature.Position)<<8 | uint64(feature.Letters)) * 0x9e3779b97f4a7c15
	key := uint32((hash ^ hash>>32 ^ uint64(feature.Type)) * 0xbf58476d1ce4e5b9 >> 32)
	old := r.seen[key]
	now := lettersSeen{old.own | own, old.offered | offered, max(old.most, uint8(1+bits.OnesCount8(own)+bits.OnesCount8(offered)))}
	if now == old {
		return false
	}
	if r.seen == nil {
		r.seen = map[uint32]lettersSeen{}
	}
	r.seen[key] = now
	return true
}
