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
	for _, l := range p.Lassos() {
		lines = append(lines, p.explainLasso(l, p.Causes(l))...)
	}
	return lines
}

func (p *Proof) explainLasso(l Lasso, causes []Cause) []string {
	var lines []string
	s, indent := p.graph.Scheme, ""
	if len(s.Letters) > 1 {
		lines, indent = append(lines, "For "+strings.Join(types.Names(s, l.Letters), " and ")+":"), "  "
	}
	sameRule := func(a, b Place) bool { return a.Rule == b.Rule && a.Pos == b.Pos }
	path, cycle := p.Places(l)
	lines = append(lines,
		indent+"Path:   "+p.chain(slices.CompactFunc(append(path, cycle[0]), sameRule)),
		indent+"Cycle:  "+p.chain(cycle)+" -> "+clip(s.Rule(cycle[0].Rule).Name))
	for _, cause := range causes {
		lines = append(lines, indent+"Growth: each round "+cause.Text)
	}
	return lines
}

func clip(text string) string { return source.Clip(text, longestText) }

func (p *Proof) ruleAt(place Place) string {
	return fmt.Sprintf("%s (line %d)", clip(p.graph.Scheme.Rule(place.Rule).Name), place.Pos.Line)
}

func (p *Proof) chain(places []Place) string {
	if hidden := len(places) - 2*shownAtEachEnd; hidden > 1 {
		return fmt.Sprintf("%s -> ... %d more ... -> %s", p.chain(places[:shownAtEachEnd]), hidden, p.chain(places[shownAtEachEnd+hidden:]))
	}
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = p.ruleAt(place)
	}
	return strings.Join(names, " -> ")
}

// Cause is a term that emits or duplicates some letters on each round of a cycle.
type Cause struct {
	Place
	Text    string // such as "emits a, in F (line 3)."
	letters scheme.Letters
}

// Causes accounts for every letter that a cycle is there for.
func (p *Proof) Causes(l Lasso) []Cause {
	var causes []Cause
	for left := l.Letters; left != 0; {
		cause := p.cause(l.cycle, left&-left)
		causes, left = append(causes, cause), left&(left-1)&^cause.letters
	}
	return causes
}

// cause says where a cycle gets one letter from.
func (p *Proof) cause(cycle []hop, letter scheme.Letters) Cause {
	makes := func(f derivation.Firing) bool { return (f.Counted|f.Duplicated)&letter != 0 }
	if i := slices.IndexFunc(cycle, func(h hop) bool { return makes(h.firing) }); i >= 0 {
		return p.describe(cycle[:i+1], letter)
	}
	// A premise beside the cycle is productive, so something below it makes the letter.
	i := slices.IndexFunc(cycle, func(h hop) bool { return p.graph.Gain(h.firing, h.side)&letter != 0 })
	way := slices.Clone(cycle[:i+1])
	if other := way[i].other(); other != derivation.None && p.graph.Judgments[other].Own&letter != 0 {
		way[i].side ^= 1 // otherwise it is a further use of the cycle's own premise
	}
	maker := func(j int32) int { return slices.IndexFunc(p.graph.Firings(j), makes) }
	if beside := way[i].to(); maker(beside) < 0 {
		productive := func(j int32) bool { return p.graph.Judgments[j].Own&letter != 0 }
		way = append(way, p.search(beside, productive, func(h hop) bool { return maker(h.to()) >= 0 })...)
	}
	at := way[len(way)-1].to()
	return p.describe(append(way, hop{from: at, firing: p.graph.Firings(at)[maker(at)]}), letter)
}

// describe puts in words the last firing of a way down from a typing, which counts
// or duplicates a letter. A terminal that is passed as a value is placed where it is passed.
func (p *Proof) describe(way []hop, letter scheme.Letters) Cause {
	last, places := way[len(way)-1], p.places(way)
	s, j, place := p.graph.Scheme, p.graph.Judgments[last.from], places[len(places)-1]
	rule := s.Rule(j.Rule)
	if last.firing.Counted&letter != 0 {
		if rule.Origin == scheme.Wrapper && len(places) > 1 {
			place = places[len(places)-2]
		}
		return Cause{place, fmt.Sprintf("emits %s, in %s.", clip(s.Terminals[rule.Nodes[j.Node].Head].Name), p.ruleAt(place)), last.firing.Counted}
	}
	binding := p.duplicated(last.firing, letter)
	param := clip(s.ParamName(j.Rule, rule.Arity-int32(binding.Position)))
	// A letter that stands for several terminals has their names between commas.
	produced := clip(strings.ReplaceAll(strings.Join(types.Names(s, binding.Letters), " and "), ",", " or "))
	text := fmt.Sprintf(`duplicates %s, which produces %s: "%s" in %s.`, param, produced, clip(s.TermText(place.Rule, place.Node)), p.ruleAt(place))
	return Cause{place, text, binding.Letters}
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
		copies[r]++
		// Where environments count their copies, any productive binding may be the one.
		if r.Letters&letter != 0 && (found.Letters == 0 || copies[r] > len(types.Names(p.graph.Scheme, r.Letters))) {
			found = r
		}
	}
	return found
}
