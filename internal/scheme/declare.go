package scheme

import (
	"context"
	"slices"
	"strings"
)

// SetTerminal returns a file's text with a terminal declared as in declaration,
// such as "send -> 1 $.", in place of any earlier declaration of that name. The
// final period may be left out. All else is kept, as in SetRule.
//
// Only InfSat's syntax has declarations. Read the result to check sorts.
func SetTerminal(text []byte, declaration string) ([]byte, error) {
	file, err := parseForEdit(text)
	if err != nil {
		return nil, err
	}
	if file.format != formatInfSat {
		return nil, ErrorList{{Message: "HorSat's syntax has no declarations: any name in lower case that is not a parameter is a terminal"}}
	}
	name, declaration, err := parseDeclarationText(declaration)
	if err != nil {
		return nil, err
	}
	d := file.draft()
	declaration = d.withOwnNewlines(declaration)
	if n, ok := file.names.find([]byte(name)); ok && file.symbols[n].terminal != none {
		if t := file.terminals[file.symbols[n].terminal]; t.declared {
			return d.replace([]span{{t.at, t.end}}, declaration), nil
		}
	}
	if file.terminalsEnd != none {
		return d.insert(file.terminalsEnd, declaration), nil
	}
	section, end := "Terminals.\n"+declaration+"\nEnd.\n", int32(len(file.text))
	if _, alone := d.lineStart(end); !alone {
		section = "\n" + section
	}
	if file.text[end-1] == endOfFileMark {
		end--
	}
	return d.replace([]span{{end, end}}, d.withOwnNewlines(section)), nil
}

// parseDeclarationText returns the terminal that text declares, and the text with its period.
func parseDeclarationText(text string) (name, whole string, err error) {
	err = withReader(context.Background(), "declaration", []byte(strings.TrimSpace(text)), func(r *reader) {
		r.supplyPeriod()
		p := r.newParser()
		p.declareBuiltins()
		p.next()
		declared := p.name
		if p.declaration(); len(p.faults) == 0 && p.token != tokenEOF {
			p.errorf(p.at, "declare one terminal at a time")
		}
		name, whole = r.names.spelling(declared), string(r.text)
	})
	return name, whole, err
}

// supplyPeriod puts a period after the last token, unless that is one.
func (r *reader) supplyPeriod() {
	l := lexer{reader: r}
	last := tokenPeriod
	for l.next(); l.token != tokenEOF; l.next() {
		last = l.token
	}
	if last != tokenPeriod {
		r.text = slices.Insert(r.text, int(l.end), '.')
	}
}
