package scheme_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

// forms are the ways in which people save a file. None moves a rule to another line.
var forms = map[string]func(string) string{
	"byte-order mark":        func(s string) string { return "\ufeff" + s },
	"two byte-order marks":   func(s string) string { return "\ufeff\ufeff" + s },
	"UTF-16LE":               func(s string) string { return inUTF16(binary.LittleEndian, "\ufeff"+s) },
	"UTF-16BE":               func(s string) string { return inUTF16(binary.BigEndian, "\ufeff"+s) },
	"UTF-16 with no mark":    func(s string) string { return inUTF16(binary.LittleEndian, s) },
	"CRLF":                   replacing("\n", "\r\n"),
	"CR":                     replacing("\n", "\r"),
	"tabs":                   replacing(" ", "\t"),
	"no-break spaces":        replacing(" ", "\u00a0"),
	"Latin-1 no-break space": replacing(" ", "\xa0"),
	"ideographic spaces":     replacing(" ", "\u3000"),
	"pasted arrow":           replacing("->", "→"),
	"equals sign":            replacing("->", "="),
	"tight arrow":            replacing(" -> ", "->"),
	"Latin-1 comment":        replacing("note", "Wr\xf3blewski"),
	"comment in any script":  replacing("note", "注釈 תגובה 🙂"),
	"nested comment":         replacing("(* note", "(* (* End. *) (**)", "/* note", "/* /* %ENDG */ /**/"),
	"no final newline":       strings.TrimSpace,
	"DOS end-of-file mark":   func(s string) string { return s + "\x1a" },
	"space before a period":  replacing(".", " ."),
}

func TestFormsReadAlike(t *testing.T) {
	const rules = "S -> F a.\nF f -> b (f e) (F (G f)).\nG f x -> f (p x)."
	for _, clean := range []string{
		"(* note *)\n" + inf(rules) + "Terminals.\np -> 1 $.\nEnd.\n",
		"/* note */\n" + hrs(rules),
		"/* note */\n" + hrs(rules) + "%BEGINA\nq0 a -> q0.\n%ENDA\n",
		"/* note */\n" + hrs(rules) + "%BEGINR\na -> 1.\n%ENDR\n%BEGINATA\nq0 a -> (1,q0) /\\ true.\n%ENDATA\n",
	} {
		want := read(t, clean, count("p"))
		for name, form := range forms {
			got := read(t, form(clean), count("p"))
			if got.String() != want.String() || got.Pos(2) != want.Pos(2) {
				t.Errorf("%s: G at %v in\n%s", name, got.Pos(2), got)
			}
			bad := errorsOf(t, form(strings.Replace(clean, "\nG f x", "\nG ? x", 1)), count("p"))
			if len(bad) != 1 || bad[0].Pos.Line != 5 || bad[0].Pos.Column != 3 {
				t.Errorf("%s: want one error at 5:3, got %v", name, bad)
			}
		}
	}
}
