package types

import (
	"slices"
	"strconv"
	"strings"

	"infsat-dl/internal/scheme"
)

// maxText bounds a printed type, which can be exponential as a tree.
const maxText = 1 << 16

// Printer writes types in the paper's notation: (pr, r) ∧ (np, r) -> ⊤ -> r.
// A requirement of linear type has no letters and is written with "_" for them.
// The text of a type does not depend on its ID.
type Printer struct {
	Table  *Table
	Scheme *scheme.Scheme
	// Sets writes letters as {read, write}, not as pr or np. Several letters always are.
	Sets bool
}

// Letters prints a set of letters.
func (p Printer) Letters(letters scheme.Letters) string {
	switch {
	case p.Sets || len(p.Scheme.Letters) > 1:
		return "{" + strings.Join(Names(p.Scheme, letters), ", ") + "}"
	case letters == 0:
		return "np"
	}
	return "pr"
}

// Names returns the names of a set of letters.
func Names(s *scheme.Scheme, letters scheme.Letters) []string {
	var names []string
	for i, name := range s.Letters {
		if letters&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Type prints a type of a sort. A huge one is cut short with "…".
func (p Printer) Type(typ ID, sort scheme.Sort) string {
	room := maxText
	return p.format(typ, sort, &room)
}

// Env prints the bindings of an environment of a rule.
func (p Printer) Env(env ID, rule int32) string {
	if env == Empty {
		return "∅"
	}
	room := maxText
	var bindings []string
	for env != Empty && room > 0 {
		param := p.Scheme.Rule(rule).Arity - int32(p.Table.First(env).Position)
		var pairs []string
		pairs, env = p.pairs(env, p.Scheme.ParamSort(rule, param), &room)
		for _, pair := range pairs {
			bindings = append(bindings, p.Scheme.ParamName(rule, param)+": "+pair)
		}
	}
	if env != Empty {
		bindings = append(bindings, "…")
	}
	return strings.Join(bindings, ", ")
}

func (p Printer) format(typ ID, sort scheme.Sort, room *int) string {
	var out strings.Builder
	for position := p.Scheme.Arity(sort); position > 0; position-- {
		if *room -= len("(pr, r) -> "); *room < 0 {
			return out.String() + "…"
		}
		pairs := []string{"⊤"}
		if int(p.Table.First(typ).Position) == position {
			pairs, typ = p.pairs(typ, p.Scheme.ArgSort(sort, 0), room)
		}
		out.WriteString(strings.Join(pairs, " ∧ ") + " -> ")
		sort = p.Scheme.ResultSort(sort)
	}
	return out.String() + p.State(typ)
}

// State prints the type r in a state: r_2, or plain r where there is only one.
func (p Printer) State(state ID) string {
	if p.Table.states == 1 {
		return "r"
	}
	return "r_" + strconv.FormatUint(uint64(state), 10)
}

// Times writes a requirement's number of copies, as in "×3", or nothing for one.
func (r Requirement) Times() string {
	if r.Further == 0 {
		return ""
	}
	return "×" + strconv.FormatUint(uint64(r.Further)+1, 10)
}

// pairs prints the requirements at a list's first position, and returns the rest.
func (p Printer) pairs(list ID, sort scheme.Sort, room *int) ([]string, ID) {
	var pairs []string
	for position := p.Table.First(list).Position; p.Table.First(list).Position == position; list = p.Table.Rest(list) {
		first, letters := p.Table.First(list), "_"
		if !p.Table.Linear(first.Type) {
			letters = p.Letters(first.Letters)
		}
		pairs = append(pairs, "("+letters+", "+p.format(first.Type, sort, room)+")"+first.Times())
	}
	slices.Sort(pairs)
	return pairs, list
}
