package datalog

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken       tokenKind = iota
	nameToken                // an identifier
	markToken                // punctuation, an operator or a keyword
	directiveToken           // ".decl" and the like
	numberToken
	stringToken // text is the value, with escapes resolved
	badToken    // text is the cause
)

type token struct {
	kind tokenKind
	text string
	pos  Pos
}

func (t token) is(mark string) bool { return t.kind == markToken && t.text == mark }

// lexer is a place in the source. A copy of it looks ahead.
type lexer struct {
	source string
	offset int
	pos    Pos
}

// take passes over n bytes of ASCII that hold no line end.
func (l *lexer) take(n int) string {
	l.offset += n
	l.pos.Column += n
	return l.source[l.offset-n : l.offset]
}

// skip passes over any n bytes.
func (l *lexer) skip(n int) {
	text := l.source[l.offset : l.offset+n]
	l.offset += n
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		l.pos = Pos{l.pos.Line + strings.Count(text, "\n"), 1}
		text = text[last+1:]
	}
	l.pos.Column += utf8.RuneCountInString(text)
}

func (l *lexer) skipLine() {
	if n := strings.IndexByte(l.source[l.offset:], '\n'); n >= 0 {
		l.offset += n + 1
		l.pos = Pos{l.pos.Line + 1, 1}
		return
	}
	l.skip(len(l.source) - l.offset)
}

func (l *lexer) next() token {
	for l.offset < len(l.source) {
		rest, pos := l.source[l.offset:], l.pos
		switch c := rest[0]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v':
			l.take(1)
		case c == '\n':
			l.skipLine()
		case isDigit(c):
			return l.number()
		case isWordByte(c):
			word := l.take(wordLength(rest))
			if isKeyword(word) {
				return token{markToken, word, pos}
			}
			return token{nameToken, word, pos}
		case c == '"':
			return l.quoted()
		case strings.HasPrefix(rest, "//"):
			// A lone CR looks like a line end in an editor, but Soufflé's
			// preprocessor and its own reader disagree on whether it is one.
			l.skipLine()
			comment := strings.TrimRight(rest[:len(rest)-len(l.source[l.offset:])], "\r\n")
			if strings.IndexByte(comment, '\r') >= 0 {
				return token{badToken, "lines must end in LF or CRLF, not in CR alone", pos}
			}
		case strings.HasPrefix(rest, "/*"):
			n := strings.Index(rest[2:], "*/")
			if n < 0 {
				l.skip(len(rest))
				return token{badToken, "this comment is never closed", pos}
			}
			l.skip(n + 4)
		case c == '#':
			l.skipLine()
			return token{directiveToken, rest[:1+wordLength(rest[1:])], pos}
		case c == '.' && isDirective(rest):
			return token{directiveToken, l.take(1 + wordLength(rest[1:])), pos}
		default:
			return l.punctuation()
		}
	}
	return token{endToken, "", l.pos}
}

func (l *lexer) punctuation() token {
	rest, pos := l.source[l.offset:], l.pos
	switch rest[:min(2, len(rest))] {
	case ":-", "<=", ">=", "!=", "<:":
		return token{markToken, l.take(2), pos}
	}
	switch rest[0] {
	case '(', ')', ',', '.', ':', ';', '!', '=', '<', '>', '+', '-', '*', '/', '%', '^', '{', '}', '[', ']', '@', '$', '|':
		return token{markToken, l.take(1), pos}
	}
	r, size := utf8.DecodeRuneInString(rest)
	l.skip(size)
	if r == utf8.RuneError && size == 1 {
		return token{badToken, fmt.Sprintf("byte 0x%02X is not UTF-8; save the file as UTF-8", rest[0]), pos}
	}
	return token{badToken, fmt.Sprintf("unexpected character %q", r), pos}
}

func (l *lexer) number() token {
	pos := l.pos
	text := l.take(wordLength(l.source[l.offset:]))
	if rest := l.source[l.offset:]; len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		l.take(1 + wordLength(rest[1:]))
		return token{badToken, "floats are not supported", pos}
	}
	if strings.HasSuffix(text, "u") {
		return token{badToken, "unsigned numbers are not supported", pos}
	}
	return token{numberToken, text, pos}
}

// A backslash before a byte of escapeLetters stands for the matching byte of escapedBytes.
const (
	escapeLetters = `"\abfnrtv'`
	escapedBytes  = "\"\\\a\b\f\n\r\t\v'"
)

func (l *lexer) quoted() token {
	rest, result := l.source[l.offset:], token{kind: stringToken, pos: l.pos}
	var value []byte
	for i := 1; i < len(rest) && rest[i] != '\n'; i++ {
		c := rest[i]
		if c == '"' {
			l.skip(i + 1)
			if result.kind == stringToken {
				result.text = string(value)
			}
			return result
		}
		if c == '\\' && i+1 < len(rest) && rest[i+1] != '\n' {
			i++
			if escape := strings.IndexByte(escapeLetters, rest[i]); escape >= 0 {
				c = escapedBytes[escape]
			} else {
				letter, _ := utf8.DecodeRuneInString(rest[i:])
				result.kind, result.text = badToken, fmt.Sprintf(`unknown escape \%c in this string`, letter)
			}
		}
		value = append(value, c)
	}
	l.skipLine()
	return token{badToken, "this string is not closed on its line", result.pos}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || isDigit(c) || c == '_' || c == '?'
}

func wordLength(s string) int {
	n := 0
	for n < len(s) && isWordByte(s[n]) {
		n++
	}
	return n
}

// isDirective tells ".decl" from the period that ends a clause.
func isDirective(s string) bool {
	n := 1 + wordLength(s[1:])
	switch s[1:n] {
	case "decl", "functor", "input", "output", "printsize", "type", "limitsize", "comp", "init",
		"number_type", "symbol_type", "override", "pragma", "plan", "lattice", "include", "once":
		return !strings.HasPrefix(s[n:], "(")
	}
	return false
}

// isKeyword covers all of Soufflé's keywords, so that what we accept it reads alike.
func isKeyword(word string) bool {
	switch word {
	case "_", "band", "bor", "bxor", "bnot", "bshl", "bshr", "bshru", "min", "max", "count", "sum", "true", "false",
		"cat", "strlen", "substr", "match", "contains",
		"input", "output", "printsize", "inline", "no_inline", "magic", "no_magic", "brie", "btree", "btree_delete":
		return true
	}
	return unsupportedWord(word) != ""
}

// unsupportedWord names the feature of Soufflé that a keyword or mark brings
// in, if we lack it.
func unsupportedWord(word string) string {
	switch word {
	case "[", "nil":
		return "records"
	case "$":
		return "algebraic data types and counters"
	case "|":
		return "union types"
	case "ord":
		return "ordinals of symbols"
	case "as", "to_float", "to_number", "to_string", "to_unsigned":
		return "type conversions"
	case "land", "lor", "lxor", "lnot":
		return "logical operators"
	case "mean":
		return "floats"
	case "range":
		return "generators"
	case "autoinc", "recursive_iteration_cnt":
		return "counters"
	case "eqrel":
		return "equivalence relations"
	case "overridable":
		return "components"
	case "stateful":
		return "stateful functors"
	case "debug_delta":
		return "debugging relations"
	case "__FILE__", "__LINE__", "__INCL__":
		return "preprocessor macros"
	}
	return ""
}
