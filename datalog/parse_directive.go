package datalog

import "strings"

// ioDirective is one relation's share of an .input, .output or .printsize. It
// may come before the declaration.
type ioDirective struct {
	directive string
	name      token
	io        IO
}

func (p *parser) directive() {
	switch t := p.advance(); t.text {
	case ".decl":
		p.declaration()
	case ".type":
		p.typeAlias()
	case ".functor":
		name := p.name("a functor's name")
		functor := &Functor{Pos: name.pos, Name: name.text, Params: p.columns(true)}
		p.expect(":")
		functor.Result.Type = p.name("a type").text
		if p.token.is("stateful") {
			p.unexpected("")
		}
		p.program.Functors = append(p.program.Functors, functor)
	case ".input", ".output", ".printsize":
		names, io := p.relationNames(), p.ioParameters(t.text)
		for _, name := range names {
			p.directives = append(p.directives, ioDirective{t.text, name, io})
		}
	case ".pragma":
		p.pragma()
		p.warn(t.pos, ".pragma is ignored")
	case ".plan":
		p.plan()
		p.warn(t.pos, ".plan is ignored; the evaluator orders joins itself")
	case ".comp", ".init", ".override":
		p.fail(t.pos, "components (%s) are not supported", t.text)
	default:
		if t.text[0] == '#' {
			p.fail(t.pos, "preprocessor lines (%.40s) are not supported", t.text)
		}
		p.fail(t.pos, "the directive %s is not supported", t.text)
	}
}

// pragma passes over a key and its value, if it has one.
func (p *parser) pragma() {
	if p.token.kind != stringToken {
		p.unexpected("a string")
	}
	if p.advance(); p.token.kind == stringToken {
		p.advance()
	}
}

// plan passes over a list such as "0: (2, 1), 1: (1, 2)".
func (p *parser) plan() {
	for more := true; more; more = p.accept(",") {
		if p.token.kind != numberToken {
			p.unexpected("a number")
		}
		p.advance()
		p.expect(":")
		p.arguments()
	}
}

func (p *parser) relationNames() []token {
	names := []token{p.relationName()}
	for p.accept(",") {
		names = append(names, p.relationName())
	}
	return names
}

func (p *parser) declaration() {
	names := p.relationNames()
	if p.accept("=") {
		p.unexpected(`"("`)
	}
	shape := Relation{Columns: p.columns(false)}
	p.qualifiers(&shape)
	if len(names) > 1 && len(shape.Columns) > maxColumns {
		p.fail(names[0].pos, tooManyColumns, names[0].text, len(shape.Columns), maxColumns)
	}
	for _, name := range names {
		relation := shape
		relation.Pos, relation.Name = name.pos, name.text
		p.program.Relations = append(p.program.Relations, &relation)
	}
}

func (p *parser) qualifiers(r *Relation) {
	for {
		switch t := p.token; {
		case p.accept("inline"):
			r.Inline = true
		case p.accept("input"):
			r.Input = true
		case p.accept("output"):
			r.Output = true
		case p.accept("printsize"):
			r.PrintSize = true
		case p.accept("btree") || p.accept("btree_delete") || p.accept("brie") ||
			p.accept("no_inline") || p.accept("magic") || p.accept("no_magic"):
			// Hints to Soufflé's optimiser, which change no result.
		case t.is("eqrel") || t.is("overridable"):
			p.unexpected("")
		case t.kind == nameToken && t.text == "choice" && p.peek().is("-"):
			p.fail(t.pos, "choice-domain is not supported")
		default:
			return
		}
	}
}

// columns reads "(name: type, ...)". A functor may leave the names out.
func (p *parser) columns(namesOptional bool) []Column {
	p.expect("(")
	columns := make([]Column, 0, 4)
	for more := !p.token.is(")"); more; more = p.accept(",") {
		var column Column
		if !namesOptional || p.peek().is(":") {
			column.Name = p.name("a column's name").text
			p.expect(":")
		}
		column.Type = p.name("a type").text
		if p.token.is("<") {
			p.fail(p.token.pos, "lattices are not supported")
		}
		columns = append(columns, column)
	}
	if !p.accept(")") {
		p.unexpected(`"," or ")"`)
	}
	return columns
}

func (p *parser) typeAlias() {
	name := p.name("a type's name")
	alias := &TypeAlias{Pos: name.pos, Name: name.text, Subtype: p.accept("<:")}
	if !alias.Subtype && !p.accept("=") {
		p.fail(name.pos, `a type without a base is not supported; write ".type %.40s <: symbol"`, name.text)
	}
	alias.Base = p.name("a type").text
	if p.token.is("{") {
		p.fail(p.token.pos, "algebraic data types are not supported")
	} else if p.token.is("|") {
		p.unexpected("")
	}
	p.program.Types = append(p.program.Types, alias)
}

func (p *parser) ioParameters(directive string) IO {
	var io IO
	if !p.accept("(") {
		return io
	}
	for more := !p.token.is(")"); more; more = p.accept(",") {
		key := p.name("a parameter's name")
		p.expect("=")
		if k := p.token.kind; k != nameToken && k != stringToken && k != numberToken && !p.token.is("true") && !p.token.is("false") {
			p.unexpected("a parameter's value")
		}
		if value := p.advance().text; directive == ".printsize" || !io.set(directive, key.text, value) {
			p.fail(key.pos, "the parameter %.40s=%.40q of %s is not supported", key.text, value, directive)
		}
		if io.RFC4180 && strings.Contains(io.Delimiter, `"`) {
			p.fail(key.pos, "with rfc4180=true, the delimiter cannot hold a double quote")
		}
	}
	p.expect(")")
	return io
}

// set reports whether the parameter is one that we implement.
func (io *IO) set(directive, key, value string) bool {
	switch {
	case key == "IO" && (value == "file" || value == "stdout" && directive == ".output"):
		io.Stdout = value == "stdout"
	case key == "filename" && value != "":
		io.Filename = value
	case key == "delimiter" && value != "":
		io.Delimiter = value
	case key == "headers" && (value == "true" || value == "false"):
		io.Headers = value == "true"
	case key == "rfc4180" && (value == "true" || value == "false"):
		io.RFC4180 = value == "true"
	default:
		return false
	}
	return true
}

func (p *parser) attachDirectives() {
	if len(p.directives) == 0 {
		return
	}
	declared := make(map[string]*Relation, len(p.program.Relations))
	for _, r := range p.program.Relations {
		declared[r.Name] = r
	}
	for _, d := range p.directives {
		switch r := declared[d.name.text]; {
		case r == nil:
			p.report(d.name.pos, undeclaredRelation, d.name.text)
		case d.directive == ".printsize":
			r.PrintSize = true
		case d.directive == ".input" && (!r.Input || r.InputIO == d.io):
			r.Input, r.InputIO = true, d.io
		case d.directive == ".output" && (!r.Output || r.OutputIO == d.io):
			r.Output, r.OutputIO = true, d.io
		default:
			p.report(d.name.pos, "a second %s of %s, with other parameters, is not supported", d.directive, r.Name)
		}
	}
}
