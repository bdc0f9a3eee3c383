package scheme

import (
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
	return file.draft().setRule(file.spansOf(name), file.grammarEnd, ruleText), nil
}

// DropRule returns a file's text without the rules of a nonterminal, keeping
// all else as SetRule does. The start cannot be dropped.
func DropRule(text []byte, name string) ([]byte, error) {
	file, err := parseForEdit(text)
	if err != nil {
		return nil, err
	}
	spans := file.spansOf(name)
	quoted := source.Escape(shown(name))
	switch {
	case spans == nil:
		nearest := source.Nearest(name, func(yield func(string) bool) {
			for _, rule := range file.rules {
				if rule.origin == Written && !yield(file.show(rule.name)) {
					return
				}
			}
		})
		return nil, ErrorList{{Message: "there is no rule for " + quoted + source.Suggest(nearest)}}
	case spans[0].first == file.rules[0].at:
		return nil, ErrorList{{Message: quoted + " is the start, and cannot be dropped"}}
	}
	return file.draft().replace(spans, ""), nil
}

func parseForEdit(text []byte) (file *reader, err error) {
	err = withReader(context.Background(), "scheme", text, func(r *reader) {
		r.parse(1)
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
