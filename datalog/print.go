package datalog

import (
	"fmt"
	"strconv"
	"strings"
)

// String gives the program as text that Parse and Soufflé both read.
func (p *Program) String() string {
	var b strings.Builder
	line := func(s fmt.Stringer) { b.WriteString(s.String() + "\n") }
	for _, t := range p.Types {
		line(t)
	}
	for _, f := range p.Functors {
		line(f)
	}
	subsumed := map[string]bool{}
	for _, s := range p.Subsumptions {
		subsumed[s.Weaker.Relation] = true
	}
	for _, r := range p.Relations {
		b.WriteString(r.String())
		if subsumed[r.Name] {
			b.WriteString(" btree_delete") // Soufflé deletes only from this structure
		}
		b.WriteString("\n" + r.directives())
	}
	for _, c := range p.Clauses {
		line(c)
	}
	for _, s := range p.Subsumptions {
		line(s)
	}
	return b.String()
}

// String gives the ".type" directive.
func (t *TypeAlias) String() string {
	if t.Subtype {
		return ".type " + t.Name + " <: " + t.Base
	}
	return ".type " + t.Name + " = " + t.Base
}

// String gives "name: type", or the type alone if there is no name.
func (c Column) String() string {
	if c.Name == "" {
		return c.Type
	}
	return c.Name + ": " + c.Type
}

// String gives the ".functor" directive.
func (f *Functor) String() string {
	return ".functor " + f.Name + "(" + list(f.Params) + "): " + f.Result.Type
}

// String gives the declaration, without the directives that name the relation.
func (r *Relation) String() string {
	text := ".decl " + r.Name + "(" + list(r.Columns) + ")"
	if r.Inline {
		text += " inline"
	}
	return text
}

func (r *Relation) directives() string {
	text := ""
	if r.Input {
		text += ".input " + r.Name + r.InputIO.parameters() + "\n"
	}
	if r.Output {
		text += ".output " + r.Name + r.OutputIO.parameters() + "\n"
	}
	if r.PrintSize {
		text += ".printsize " + r.Name + "\n"
	}
	return text
}

func (io IO) parameters() string {
	var parts []string
	if io.Stdout {
		parts = append(parts, "IO=stdout")
	}
	if io.Filename != "" {
		parts = append(parts, "filename="+Quote(io.Filename))
	}
	if io.Delimiter != "" {
		parts = append(parts, "delimiter="+Quote(io.Delimiter))
	}
	if io.Headers {
		parts = append(parts, "headers=true")
	}
	if io.RFC4180 {
		parts = append(parts, "rfc4180=true")
	}
	if parts == nil {
		return ""
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// String gives the clause with its period.
func (c *Clause) String() string {
	if len(c.Body) == 0 {
		return c.Head.String() + "."
	}
	return c.Head.String() + " :- " + list(c.Body) + "."
}

// String gives the subsumption with its period.
func (s *Subsumption) String() string {
	body := "true"
	if len(s.Body) > 0 {
		body = list(s.Body)
	}
	return s.Weaker.String() + " <= " + s.Stronger.String() + " :- " + body + "."
}

// String gives the atom, after "!" if it is negated.
func (a *Atom) String() string {
	text := a.Relation + "(" + list(a.Args) + ")"
	if a.Negated {
		return "!" + text
	}
	return text
}

// String gives the comparison as Parse reads it.
func (c *Comparison) String() string {
	if isStringTest(c.Op) {
		return c.Op + "(" + c.Left.String() + ", " + c.Right.String() + ")"
	}
	return c.Left.String() + " " + c.Op + " " + c.Right.String()
}

// String gives the name.
func (v *Variable) String() string { return v.Name }

// String gives "_".
func (*Wildcard) String() string { return "_" }

// String gives the value in decimal.
func (n *Number) String() string { return strconv.Itoa(int(n.Value)) }

// String gives the value as Quote does.
func (s *Symbol) String() string { return Quote(s.Value) }

// String gives the call, with "@" unless the functor is built in.
func (c *Call) String() string {
	if isBuiltin(c.Functor) {
		return c.Functor + "(" + list(c.Args) + ")"
	}
	return "@" + c.Functor + "(" + list(c.Args) + ")"
}

// String gives the operation, with the parentheses that its operands need.
func (o *Operation) String() string {
	level := infixPrecedence(o.Op)
	switch level {
	case 0:
		return o.Op + "(" + o.Left.String() + ", " + o.Right.String() + ")"
	case powerPrecedence:
		return operandText(o.Left, level+1) + " ^ " + operandText(o.Right, level)
	}
	return operandText(o.Left, level) + " " + o.Op + " " + operandText(o.Right, level+1)
}

// operandText puts t in parentheses if it binds less tightly than needed.
func operandText(t Term, needed int) string {
	level := 0
	switch t := t.(type) {
	case *Operation:
		level = infixPrecedence(t.Op)
	case *Number:
		if t.Value < 0 {
			level = unaryPrecedence
		}
	}
	if level > 0 && level < needed {
		return "(" + t.String() + ")"
	}
	return t.String()
}

// String gives the aggregate, with its body in braces.
func (a *Aggregate) String() string {
	text := a.Op
	if a.Target != nil {
		text += " " + a.Target.String()
	}
	return text + " : { " + list(a.Body) + " }"
}

// Quote gives the string constant whose value is s.
func Quote(s string) string {
	quoted := append(make([]byte, 0, len(s)+2), '"')
	for i := range len(s) {
		if escape := strings.IndexByte(escapedBytes, s[i]); escape >= 0 && s[i] != '\'' {
			quoted = append(quoted, '\\', escapeLetters[escape])
		} else {
			quoted = append(quoted, s[i])
		}
	}
	return string(append(quoted, '"'))
}

func list[T fmt.Stringer](items []T) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = item.String()
	}
	return strings.Join(parts, ", ")
}
