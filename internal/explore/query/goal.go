package query

import (
	"errors"
	"slices"
	"strings"

	"infsat-dl/datalog"
)

// answerName is a relation that no user can name.
const answerName = "the answer"

// Goal is a checked goal, with the rules that it depends on.
type Goal struct {
	program  *datalog.Program
	body     []datalog.Literal
	columns  []datalog.Column
	warnings []string
	builtins map[string]*relation // the relations that it reads from the facts
}

// Prepare reads a goal, such as `typed("S", L, T), L != "np"`. Its answers are
// the values of its variables, except those that start with "_".
func (r *Rules) Prepare(file, text string) (*Goal, error) {
	return r.prepare(input{file, text}, text)
}

// prepare reads text, which is the input with all but the goal blanked out.
func (r *Rules) prepare(in input, text string) (*Goal, error) {
	body, err := datalog.ParseBody(in.file, []byte(text))
	if err != nil {
		return nil, in.requote(err)
	}
	atoms := appendAtoms(nil, body)
	if err := r.requireKnown(in, atoms); err != nil {
		return nil, err
	}
	p := r.program(atoms)
	columns, err := p.CheckBody(in.file, []byte(in.text), body)
	if err != nil {
		return nil, err
	}
	columns = slices.DeleteFunc(columns, func(c datalog.Column) bool { return strings.HasPrefix(c.Name, "_") })
	head := &datalog.Atom{Relation: answerName}
	for _, column := range columns {
		head.Args = append(head.Args, &datalog.Variable{Name: column.Name})
	}
	p.File = in.file
	p.Relations = append(p.Relations, &datalog.Relation{Name: answerName, Columns: columns})
	p.Clauses = append(p.Clauses, &datalog.Clause{Head: head, Body: body})
	goal := &Goal{program: p, body: body, columns: columns, warnings: slices.Clone(r.warnings[""]), builtins: map[string]*relation{}}
	for _, used := range p.Relations {
		goal.warnings = append(goal.warnings, r.warnings[used.Name]...)
		goal.builtins[used.Name] = r.builtin(used.Name)
	}
	return goal, p.Check()
}

// HasGoal reports whether text has the "?-" that Enter looks for.
func HasGoal(text string) bool { return strings.Contains(Code(text), "?-") }

// Enter reads "RULES ?- GOAL", of which either part may be absent. It defines
// the rules, and returns the names of their relations and the goal, if any.
// After an error, the rules are as they were.
func (r *Rules) Enter(file, text string) (defined []string, goal *Goal, err error) {
	at := strings.Index(Code(text), "?-")
	if at < 0 {
		defined, err = r.Define(file, text)
		return defined, nil, err
	}
	next := *r
	if strings.TrimSpace(Code(text[:at])) != "" {
		if defined, err = next.Define(file, text[:at]); err != nil {
			return nil, nil, err
		}
	}
	// Blanks keep the goal's lines and columns.
	blanks := strings.Map(func(c rune) rune {
		if c == '\n' {
			return c
		}
		return ' '
	}, text[:at+2])
	if goal, err = next.prepare(input{file, text}, blanks+text[at+2:]); err != nil {
		return nil, nil, err
	}
	*r = next
	return defined, goal, nil
}

// requote makes syntax errors quote the input as the user wrote it.
func (in input) requote(err error) error {
	if found, ok := errors.AsType[datalog.Errors](err); ok {
		return in.errorf(found[0].Pos, "%s", found[0].Message)
	}
	return err
}

// Code returns Datalog text with the bytes of its comments, and those between
// its quotes, made blank. A comment that is still open leaves its "/*".
func Code(text string) string {
	code := []byte(text)
	for i := 0; i < len(text); i++ {
		from, to := i, i
		switch rest := text[i:]; {
		case strings.HasPrefix(rest, "//"):
			to += len(strings.SplitN(rest, "\n", 2)[0])
			i = to
		case strings.HasPrefix(rest, "/*"):
			if inside, _, closed := strings.Cut(rest[2:], "*/"); closed {
				to += len(inside) + 4
			} else {
				from, to = i+2, len(text)
			}
			i = to - 1
		case rest[0] == '"':
			for from, to = i+1, i+1; to < len(text) && text[to] != '"' && text[to] != '\n'; to++ {
				if text[to] == '\\' && to+1 < len(text) {
					to++
				}
			}
			i = to
		}
		for ; from < to; from++ {
			code[from] = ' '
		}
	}
	return string(code)
}
