package scheme

import (
	"bytes"
	"fmt"
	"unicode"
	"unicode/utf8"

	"infsat-dl/internal/base/source"
)

type token uint8

const (
	tokenOther token = iota // a character that the syntax has no use for
	tokenLower
	tokenUpper
	tokenUnderscore // a word that starts with "_"
	tokenNumber
	tokenOpen
	tokenClose
	tokenPeriod
	tokenArrow
	tokenSection // "%BEGING" and the like
	tokenEOF
)

// inName holds 1 for the bytes that can go on with a name.
const inName = "" +
	"0000000000000000" + "0000000000000000" + "0000000100000000" + "1111111111000000" +
	"0111111111111111" + "1111111111100001" + "0111111111111111" + "1111111111100000" +
	"0000000000000000" + "0000000000000000" + "0000000000000000" + "0000000000000000" +
	"0000000000000000" + "0000000000000000" + "0000000000000000" + "0000000000000000"

func isNameByte(c byte) bool { return inName[c] == '1' }

// lexer reads one token at a time. Copying its cursor saves its place.
type lexer struct {
	*reader
	cursor
}

type cursor struct {
	token       token
	name        name  // of a word
	at, end     int32 // the token's offsets
	previousEnd int32
}

func (l *lexer) next() {
	text, i := l.text, int(l.end)
	l.previousEnd = l.end
	for ; i < len(text); i++ {
		c := text[i]
		if c == ' ' {
			continue
		}
		l.at, l.end = int32(i), int32(i+1)
		switch {
		case c-'a' < 26:
			l.word(tokenLower)
		case c-'A' < 26:
			l.word(tokenUpper)
		case c == ')':
			l.token = tokenClose
		case c == '(' && (i+1 == len(text) || text[i+1] != '*'):
			l.token = tokenOpen
		case c == '.':
			l.token = tokenPeriod
		case c-'\t' <= '\r'-'\t':
			continue
		default:
			if !l.rareToken() {
				i = int(l.end) - 1
				continue
			}
		}
		return
	}
	// A fault at the end of the file is shown after the last thing in it.
	l.token, l.at, l.end = tokenEOF, l.previousEnd, l.previousEnd
}

func (l *lexer) word(kind token) {
	l.skipName()
	l.token, l.name = kind, l.intern(l.text[l.at:l.end])
}

func (l *lexer) skipName() {
	text, i := l.text, uint(l.end)
	for i < uint(len(text)) && isNameByte(text[i]) {
		i++
	}
	l.end = int32(i)
}

// rareToken reads what starts at l.at. It reports false for a comment or a space.
func (l *lexer) rareToken() bool {
	rest := l.text[l.at:]
	switch c := rest[0]; {
	case c == '=':
		l.token = tokenArrow
	case bytes.HasPrefix(rest, []byte("->")):
		l.token, l.end = tokenArrow, l.at+2
	case c == '_':
		l.word(tokenUnderscore)
	case c-'0' < 10:
		l.token = tokenNumber
		l.skipName()
	case c == '%':
		l.token = tokenSection
		l.skipName()
	case bytes.HasPrefix(rest, []byte("(*")), bytes.HasPrefix(rest, []byte("/*")):
		// Either format's comments are read in both: neither has another use for them.
		end, closed := commentEnd(l.text, int(l.at))
		if !closed {
			l.fatalf(l.at, "this comment is never closed (comments nest, so each %q inside it needs its own end)", rest[:2])
		}
		l.end = int32(end)
		return false
	default:
		r, size := utf8.DecodeRune(rest)
		l.token, l.end = tokenOther, l.at+int32(size)
		if r == '→' || r == '⟶' {
			l.token = tokenArrow
		}
		return !l.isSpace(r)
	}
	return true
}

// endOfFileMark is what DOS put at the end of a text.
const endOfFileMark = '\x1a'

// isSpace reports whether the current character, r, only separates tokens.
func (l *lexer) isSpace(r rune) bool {
	atEnd := int(l.end) == len(l.text)
	switch r {
	case utf8.RuneError:
		return l.text[l.at] == 0xa0 // Latin-1's no-break space
	case endOfFileMark:
		return atEnd
	case '\ufeff', '\u200b', '\u2060':
		// These have no width: inside a name, one name would be seen and two read.
		return atEnd || l.at == 0 || !isNameByte(l.text[l.at-1]) || l.text[l.end] < utf8.RuneSelf && !isNameByte(l.text[l.end])
	}
	return unicode.IsSpace(r)
}

// commentEnd returns the offset after the nesting comment that opens at start.
func commentEnd(text []byte, start int) (end int, closed bool) {
	opener, closer := text[start], byte('/')
	if opener == '(' {
		closer = ')'
	}
	depth := 1
	for i := start + 2; i+1 < len(text); i++ {
		switch {
		case text[i] == '*' && text[i+1] == closer:
			i++
			if depth--; depth == 0 {
				return i + 1, true
			}
		case text[i] == opener && text[i+1] == '*':
			i++
			depth++
		}
	}
	return len(text), false
}

// is reports whether the token is spelt so.
func (l *lexer) is(spelling string) bool { return string(l.text[l.at:l.end]) == spelling }

// number returns the token's value, or MaxArity+1 for any that is larger.
func (l *lexer) number() (value int32, ok bool) {
	if l.token != tokenNumber {
		return 0, false
	}
	for _, c := range l.text[l.at:l.end] {
		if c-'0' >= 10 {
			return 0, false
		}
		value = min(10*value+int32(c-'0'), MaxArity+1)
	}
	return value, true
}

// expected reports that the token is not what belongs here.
func (l *lexer) expected(what string) {
	l.errorf(l.at, "expected %s, found %s", what, l.describe())
}

// describe names the token, with the likely cause if it is a stray character.
func (l *lexer) describe() string {
	if l.token == tokenEOF {
		return "the end of the file"
	}
	spelling := `"` + source.Escape(source.Clip(string(l.text[l.at:min(l.end, l.at+64)]), 40)) + `"`
	if l.token != tokenOther {
		return spelling
	}
	rest := l.text[l.at:]
	switch r, size := utf8.DecodeRune(rest); {
	case r == 0:
		return "a zero byte: this is not a text file, or it mixes encodings"
	case r == '\x1b':
		return spelling + ", which starts a terminal's colour code: save the text without colours"
	case r == utf8.RuneError && size == 1:
		return "the byte " + spelling + ", which is not UTF-8: outside comments, use ASCII"
	case r == 'λ' || r == '\\':
		return fmt.Sprintf(`%s: a function is written "%s x -> ..."`, spelling, keywords[l.funWord()])
	case r == '-' || r == '>' || r == '−' || r == '⇒' || unicode.Is(unicode.Pd, r):
		return spelling + `: the arrow is "->", and names have no hyphens`
	case r == '#' || bytes.HasPrefix(rest, []byte("//")):
		return spelling + ": a comment is written (* ... *) or /* ... */"
	case bytes.HasPrefix(rest, []byte("*)")) || bytes.HasPrefix(rest, []byte("*/")):
		return "the end of a comment that was never opened"
	case unicode.Is(unicode.Cf, r):
		return "the invisible character " + spelling
	case r >= utf8.RuneSelf:
		return fmt.Sprintf("%s (%U): names are made of ASCII letters, digits, _ and '", spelling, r)
	}
	return spelling
}

// funWord is the keyword that starts a function in this file.
func (r *reader) funWord() name {
	if r.format == formatHorSat {
		return wordUnderFun
	}
	return wordFun
}
