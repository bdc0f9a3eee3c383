package repl

import (
	"strings"
	"testing"
)

func filtered(t *testing.T, reads ...string) string {
	t.Helper()
	var out strings.Builder
	filter := &pasteFilter{out: &out}
	for _, read := range reads {
		if _, err := filter.Write([]byte(read)); err != nil {
			t.Fatal(err)
		}
	}
	return out.String()
}

func TestPasteFilter(t *testing.T) {
	for want, reads := range map[string][]string{
		":ru\t\t\r\r":       {":", "r", "u", "\t", "\t", "\r", "\r"},
		":rule Re\t":        {":rule Re\t"},
		"\x1b\x1b[A\x1b[3~": {"\x1b", "\x1b[A", "\x1b[", "3~"},
		"F x ->\r a x.\r":   {"F x ->\r\n\ta x.\r\n"},
		"G ->\r e.\r":       {"G ->\r", "\r\te.\r\r"},
		"a \r":              {pasteStart + "a\x03\r" + pasteEnd},
	} {
		if got := filtered(t, reads...); got != want {
			t.Errorf("%q became %q, want %q", reads, got, want)
		}
	}
}

func TestPasteMayArriveInAnyPieces(t *testing.T) {
	const keys = pasteStart + "F x ->\t\r\n\ta x.\r\r" + pasteEnd + "\t"
	for first := 2; first < len(keys); first++ {
		for second := first + 1; second < len(keys); second++ {
			if got := filtered(t, keys[:first], keys[first:second], keys[second:]); got != "F x -> \r a x.\r\t" {
				t.Fatalf("cut at %d and %d, it became %q", first, second, got)
			}
		}
	}
}
