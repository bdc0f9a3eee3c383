package evidence

import (
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// These keep an explanation to a few short lines.
const (
	shownAtEachEnd = 3  // rules of a long path
	longestText    = 60 // bytes of a name or a term
)

// Explain tells, for each cycle, the path from the start, the cycle, and what grows on it.
func (p *Proof) Explain() []string {
	var lines []string
	s := p.graph.Scheme
	sameRule := func(a, b int32) bool { return p.graph.Judgments[a].Rule == p.graph.Judgments[b].Rule }
	for _, l := range p.Lassos() {
		indent := ""
		if len(s.Letters) > 1 {
			lines, indent = append(lines, "For "+strings.Join(types.Names(s, l.Letters), " and ")+":"), "  "
		}
		lines = append(lines,
			indent+"Path:   "+p.chain(slices.CompactFunc(l.Path, sameRule)),
			indent+"Cycle:  "+p.chain(l.Cycle)+" -> "+clip(s.Rules[p.graph.Judgments[l.Cycle[0]].Rule].Name))
		for left := l.Letters; left != 0; {
			text, covered := p.cause(l.hops, left&-left)
			lines, left = append(lines, indent+"Growth: each round "+text), left&^covered
		}
	}
	return lines
}

func clip(text string) string { return source.Clip(text, longestText) }

func (p *Proof) ruleOf(judgment int32) string {
	rule := &p.graph.Scheme.Rules[p.graph.Judgments[judgment].Rule]
	return fmt.Sprintf("%s (line %d)", clip(rule.Name), rule.Pos.Line)
}

func (p *Proof) chain(typings []int32) string {
	if hidden := len(typings) - 2*shownAtEachEnd; hidden > 1 {
		return fmt.Sprintf("%s -> ... %d more ... -> %s", p.chain(typings[:shownAtEachEnd]), hidden, p.chain(typings[shownAtEachEnd+hidden:]))
	}
	names := make([]string, len(typings))
	for i, j := range typings {
		names[i] = p.ruleOf(j)
	}
	return strings.Join(names, " -> ")
}

// cause says where a cycle gets one letter from, and which letters that accounts for.
func (p *Proof) cause(cycle []hop, letter scheme.Letters) (string, scheme.Letters) {
	makes := func(f derivation.Firing) bool { return (f.Counted|f.Duplicated)&letter != 0 }
	if i := slices.IndexFunc(cycle, func(h hop) bool { return makes(h.firing) }); i >= 0 {
		return p.describe(cycle[i].from, cycle[i].firing, cycle[i].from, letter)
	}
	// A premise beside the cycle is productive, so something below it makes the letter.
	maker := func(j int32) int { return slices.IndexFunc(p.graph.Firings(j), makes) }
	h := cycle[slices.IndexFunc(cycle, func(h hop) bool { return p.graph.Gain(h.firing, h.side)&letter != 0 })]
	at, written := h.other(), h.from
	if maker(at) < 0 {
		productive := func(j int32) bool { return p.graph.Judgments[j].Own&letter != 0 }
		for _, h := range p.search(at, productive, func(h hop) bool { return maker(h.to()) >= 0 }) {
			if at = h.to(); !p.inWrapper(h.from) {
				written = h.from
			}
		}
	}
	return p.describe(at, p.graph.Firings(at)[maker(at)], written, letter)
}

func (p *Proof) inWrapper(judgment int32) bool {
	return p.graph.Scheme.Rules[p.graph.Judgments[judgment].Rule].Origin == scheme.Wrapper
}

// describe puts in words a firing that counts or duplicates a letter. A terminal
// that is passed as a value is placed at user, the judgment that passes it.
func (p *Proof) describe(at int32, f derivation.Firing, user int32, letter scheme.Letters) (string, scheme.Letters) {
	s, j := p.graph.Scheme, p.graph.Judgments[at]
	rule := &s.Rules[j.Rule]
	if f.Counted&letter != 0 {
		if !p.inWrapper(at) {
			user = at
		}
		return fmt.Sprintf("emits %s, in %s.", clip(s.Terminals[rule.Nodes[j.Node].Head].Name), p.ruleOf(user)), f.Counted
	}
	binding := p.duplicated(f, letter)
	place := p.ruleOf(at)
	if int(j.Node) < len(rule.Nodes) {
		place = fmt.Sprintf(`"%s" in %s`, clip(s.TermText(j.Rule, j.Node)), place)
	}
	param := clip(s.ParamName(j.Rule, rule.Arity-int32(binding.Position)))
	produced := clip(strings.Join(types.Names(s, binding.Letters), " and "))
	return fmt.Sprintf("duplicates %s, which produces %s: %s.", param, produced, place), binding.Letters
}

// duplicated returns a binding with the letter, of which a firing's premises
// have more copies than their union keeps.
func (p *Proof) duplicated(f derivation.Firing, letter scheme.Letters) types.Requirement {
	table := p.graph.Types
	left, right := p.graph.Judgments[f.Premises[0]].Env, p.graph.Judgments[f.Premises[1]].Env
	copies := map[types.Requirement]int{}
	for r := range table.Requirements(left) {
		copies[r]++
	}
	var found types.Requirement
	for r := range table.Requirements(right) {
		if copies[r]++; r.Letters&letter != 0 && copies[r] > len(types.Names(p.graph.Scheme, r.Letters)) {
			found = r
		}
	}
	return found
}
