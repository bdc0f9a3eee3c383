package scheme

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"infsat-dl/internal/base/source"
)

// SetRule returns a file's text with a nonterminal's rules replaced by
// ruleText, such as "F x -> a x.", or with ruleText added at the end of the
// grammar if the nonterminal is new. The final period may be left out. All else
// is kept: comments, spacing, line ends and encoding.
//
// Only syntax is checked; Read the result to check names and sorts.
func SetRule(text []byte, ruleText string) ([]byte, error) {
	file, err := parseForEdit(text)
	if err != nil {
		return nil, err
	}
	name, ruleText, err := parseRuleText(ruleText, file.format)
	if err != nil {
		return nil, err
	}
	ruleText = file.withOwnNewlines(ruleText)
	spans := file.spansOf(name)
	if spans == nil {
		var at int32
		at, ruleText = file.insertion(file.grammarEnd, ruleText)
		spans = []span{{at, at}}
	}
	return file.replace(spans, ruleText), nil
}

// DropRule returns a file's text without the rules of a nonterminal, keeping
// all else as SetRule does. The start cannot be dropped.
func DropRule(text []byte, name string) ([]byte, error) {
	file, err := parseForEdit(text)
	if err != nil {
		return nil, err
	}
	spans := file.spansOf(name)
	shown := source.Escape(source.Clip(name, 80))
	switch {
	case spans == nil:
		nearest := source.Nearest(name, func(yield func(string) bool) {
			for _, rule := range file.rules {
				if rule.origin == Written && !yield(file.show(rule.name)) {
					return
				}
			}
		})
		return nil, ErrorList{{Message: "there is no rule for " + shown + source.Suggest(nearest)}}
	case spans[0].first == file.rules[0].at:
		return nil, ErrorList{{Message: shown + " is the start, and cannot be dropped"}}
	}
	return file.replace(spans, ""), nil
}

func parseForEdit(text []byte) (file *reader, err error) {
	err = withReader(context.Background(), "scheme", text, func(r *reader) {
		r.parse()
		file = r
	})
	return file, err
}

// parseRuleText returns the nonterminal that text defines, and the text with its period.
func parseRuleText(text string, f format) (name, whole string, err error) {
	text = strings.TrimSpace(text)
	err = withReader(context.Background(), "rule", []byte(text), func(r *reader) {
		r.format = f
		r.supplyPeriod()
		p := r.newParser()
		p.next()
		for p.rule(); p.token != tokenEOF && len(p.faults) == 0; p.rule() {
			if p.token == tokenUpper && p.name != p.rules[0].name {
				p.fatalf(p.at, "set the rules of one nonterminal at a time")
			}
		}
		if len(p.faults) == 0 {
			name, whole = r.names.spelling(r.rules[0].name), string(r.text)
		}
	})
	return name, whole, err
}

// spansOf returns where a nonterminal's rules are, in file order.
func (r *reader) spansOf(name string) []span {
	n, ok := r.names.find([]byte(name))
	if !ok || r.symbols[n].rule == none {
		return nil
	}
	var spans []span
	for i := r.rules[r.symbols[n].rule].definition; i != none; i = r.definitions[i].next {
		spans = append(spans, r.definitions[i].text)
	}
	slices.Reverse(spans) // the parser puts each in front
	return spans
}

// replace puts text in place of the first span, and removes the others.
func (r *reader) replace(spans []span, text string) []byte {
	out, copied := make([]byte, 0, len(r.text)+len(text)), int32(0)
	for _, s := range spans {
		if text == "" {
			s = r.withItsLine(s)
		}
		out = append(append(out, r.text[copied:s.first]...), text...)
		copied, text = s.last, ""
	}
	return r.encoding.Encode(append(out, r.text[copied:]...))
}

// insertion returns where and how to put text before the word that ends a section.
func (r *reader) insertion(end int32, text string) (at int32, spaced string) {
	if line, alone := r.lineStart(end); alone {
		return line, text + r.newline()
	}
	return end, " " + text + " "
}

func (r *reader) withOwnNewlines(text string) string {
	newline := r.newline()
	return strings.NewReplacer("\r\n", newline, "\r", newline, "\n", newline).Replace(text)
}

// withItsLine widens s to whole lines if nothing else is on them.
func (r *reader) withItsLine(s span) span {
	start, alone := r.lineStart(s.first)
	rest := bytes.TrimLeft(r.text[s.last:], " \t")
	for _, newline := range []string{"\r\n", "\n", "\r"} {
		if alone && bytes.HasPrefix(rest, []byte(newline)) {
			return span{start, int32(len(r.text) - len(rest) + len(newline))}
		}
	}
	return s
}

// lineStart goes back over blanks, and reports whether that reached the line's start.
func (r *reader) lineStart(at int32) (start int32, reached bool) {
	before := bytes.TrimRight(r.text[:at], " \t")
	return int32(len(before)), bytes.HasSuffix(before, []byte("\n")) || bytes.HasSuffix(before, []byte("\r"))
}

// newline returns the file's first line end.
func (r *reader) newline() string {
	switch i := bytes.IndexAny(r.text, "\r\n"); {
	case i < 0 || r.text[i] == '\n':
		return "\n"
	case bytes.HasPrefix(r.text[i:], []byte("\r\n")):
		return "\r\n"
	}
	return "\r"
}
