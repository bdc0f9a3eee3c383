package scheme

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// longestTerm is the length in bytes past which TermText cuts a term.
const longestTerm = 200

// ParamName returns the name of a rule's parameter, the leftmost being 0. One
// that the file does not name is called by its place from 1, such as "_3".
func (s *Scheme) ParamName(rule, i int32) string {
	if params := s.detail(rule).params; int(i) < len(params) {
		return params[i]
	}
	return "_" + strconv.Itoa(int(i)+1)
}

// TermText prints a subterm of a rule's body, cutting a long one with "...".
func (s *Scheme) TermText(rule, node int32) string {
	text := s.appendTerm(nil, rule, node, longestTerm, s.headName)
	if len(text) > longestTerm {
		return string(text[:longestTerm]) + "..."
	}
	return string(text)
}

// RuleText prints a whole rule in normal form, such as "F x -> a x.".
func (s *Scheme) RuleText(rule int32) string { return string(s.appendRule(nil, rule, s.headName)) }

// namer spells a head that occurs in the given rule.
type namer func(rule int32, kind HeadKind, head int32) string

func (s *Scheme) headName(rule int32, kind HeadKind, head int32) string {
	switch kind {
	case Parameter:
		return s.ParamName(rule, head)
	case TerminalHead:
		return s.Terminals[head].Name
	}
	return s.Rule(head).Name
}

func (s *Scheme) appendRule(out []byte, rule int32, spell namer) []byte {
	r := s.Rule(rule)
	out = append(out, spell(rule, Nonterminal, rule)...)
	for i := range r.Arity {
		out = append(append(out, ' '), spell(rule, Parameter, i)...)
	}
	return append(s.appendTerm(append(out, " -> "...), rule, r.Body(), math.MaxInt, spell), '.')
}

// appendTerm stops once out is longer than limit.
func (s *Scheme) appendTerm(out []byte, rule, node int32, limit int, spell namer) []byte {
	r := s.Rule(rule)
	n := r.Nodes[node]
	out = append(out, spell(rule, n.Kind, n.Head)...)
	// The arguments still to print, for each open application.
	for open := [][]int32{r.Args(n)}; len(out) <= limit; {
		top := len(open) - 1
		if len(open[top]) == 0 {
			if top == 0 {
				break
			}
			out, open = append(out, ')'), open[:top]
			continue
		}
		n, open[top] = r.Nodes[open[top][0]], open[top][1:]
		out = append(out, ' ')
		if args := r.Args(n); len(args) > 0 {
			out, open = append(out, '('), append(open, args)
		}
		out = append(out, spell(rule, n.Kind, n.Head)...)
	}
	return out
}

// String prints the normal form in InfSat's syntax, with every terminal that
// counts some letter marked. Names that this syntax forbids or reserves are
// changed, and a Wrapper is printed as its terminal.
func (s *Scheme) String() string {
	s.Load()
	names := s.newPlainNames()
	out := []byte("Grammar.\n")
	for rule := range s.Rules {
		if origin := s.Rules[rule].Origin; origin != Wrapper && origin != Removed {
			out = append(s.appendRule(out, int32(rule), names.spell), '\n')
		}
	}
	out = append(out, "End.\n"...)
	var declarations []string
	for i, t := range s.Terminals {
		if name := names.terminals[i]; !isBuiltin(name) {
			declarations = append(declarations, t.declaration(name)+"\n")
		}
	}
	if declarations == nil {
		return string(out)
	}
	slices.Sort(declarations)
	return string(out) + "Terminals.\n" + strings.Join(declarations, "") + "End.\n"
}

func isBuiltin(name string) bool {
	return slices.ContainsFunc(builtins[:], func(b Terminal) bool { return b.Name == name })
}

// plainNames are names for a scheme that InfSat's syntax accepts.
type plainNames struct {
	scheme    *Scheme
	rules     []string
	terminals []string
	params    map[string]string
	written   map[string]bool // the scheme's own names
	taken     map[string]bool // by a terminal, or by a name made here
}

func (s *Scheme) newPlainNames() *plainNames {
	p := &plainNames{scheme: s, params: map[string]string{}, taken: map[string]bool{"a": true, "b": true, "t": true, "e": true}}
	p.written = map[string]bool{}
	for rule, r := range s.Rules {
		p.written[r.Name] = true
		for _, param := range s.detail(int32(rule)).params {
			p.written[param] = true
		}
	}
	for _, t := range s.Terminals {
		p.written[t.Name] = true
	}
	for _, t := range s.Terminals {
		name, meaning := t.Name, t
		meaning.Letters = min(t.Letters, 1)
		if !isPlain(name) || isBuiltin(name) && !slices.Contains(builtins[:], meaning) {
			name = p.fresh(strings.TrimPrefix(name, "_"))
		}
		p.terminals, p.taken[name] = append(p.terminals, name), true
	}
	for _, r := range s.Rules {
		name := r.Name
		switch {
		case r.Origin == Removed:
		case r.Origin == Wrapper:
			name = p.terminals[r.Nodes[r.Body()].Head]
		case r.Origin == Selector:
			name = p.fresh("Select" + name)
		case !isPlain(name):
			name = p.fresh(name)
		}
		p.rules = append(p.rules, name)
	}
	return p
}

func isPlain(name string) bool {
	return name[0] != '_' && !strings.ContainsAny(name, "'/") && !slices.Contains(keywords[:], name)
}

// fresh returns a plain name like the given one that nothing else has.
func (p *plainNames) fresh(like string) string {
	like = strings.NewReplacer("'", "_", "/", "_").Replace(like)
	for name, n := like, 1; ; name, n = like+"_"+strconv.Itoa(n), n+1 {
		if !p.written[name] && !p.taken[name] && !slices.Contains(keywords[:], name) {
			p.taken[name] = true
			return name
		}
	}
}

func (p *plainNames) spell(rule int32, kind HeadKind, head int32) string {
	switch kind {
	case Nonterminal:
		return p.rules[head]
	case TerminalHead:
		return p.terminals[head]
	}
	name := p.scheme.ParamName(rule, head)
	if isPlain(name) && !p.taken[name] {
		return name
	}
	if p.params[name] == "" {
		like := name
		if name[0] == '_' {
			like = "x" + name[1:]
		}
		p.params[name] = p.fresh(like)
	}
	return p.params[name]
}
