package scheme

import "bytes"

// This file names the languages that look like a scheme but match on trees.

const (
	noHMTT = "HMTT's pattern matching on trees is not supported: a recursion scheme builds trees but cannot look into them; for finite data, use integers and _case"
	noPMRS = "PMRS's pattern matching on the left of a rule is not supported: a parameter is a plain name; for finite data, use integers and _case"
)

// refuseOtherLanguage ends the reading at a section of an HMTT or a PMRS.
func (p *parser) refuseOtherLanguage() {
	switch word := p.text[p.at:p.end]; {
	case p.token != tokenSection:
	case bytes.Contains(word, []byte("PMRS")):
		p.fatalf(p.at, noPMRS)
	case bytes.Contains(word, []byte("HMTT")):
		p.fatalf(p.at, noHMTT)
	}
}

// blamePatterns looks again at a rule that had a syntax error. If it matches a
// pattern, that replaces its faults, which are those from the given one on.
func (p *parser) blamePatterns(start cursor, firstFault int) {
	blame := func(at int32, message string) { p.faults = append(p.faults[:firstFault], fault{at, message}) }
	l := lexer{p.reader, start}
	for l.next(); l.token == tokenLower; {
		l.next()
	}
	if at := l.at; l.token == tokenOpen {
		if l.next(); l.token == tokenLower || l.token == tokenUpper {
			blame(at, noPMRS)
		}
		return
	}
	// "case" is an ordinary name too, so it counts only with what follows it in a match.
	keyword, opened := int32(none), false
	for ; l.token != tokenEOF && l.token != tokenPeriod && l.token != tokenSection; l.next() {
		switch {
		case keyword == none && (l.is("case") || l.is("_case") || l.is("match") || l.is("_match")):
			keyword = l.at
		case keyword == none:
		case l.is("of") || l.is("with"):
			opened = true
		case l.is("|") || l.token == tokenArrow && (opened || bytes.HasPrefix(l.text[l.at:], []byte("=>"))):
			blame(keyword, noHMTT)
			// The arrow of a branch may have been taken for that of a new rule.
			if p.at <= l.at {
				p.cursor = l.cursor
				p.skipRule()
			}
			return
		}
	}
}
