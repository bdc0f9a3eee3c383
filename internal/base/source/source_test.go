package source_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/base/source"
)

func Example() {
	text, _ := source.Decode([]byte("\xef\xbb\xbffirst\r\nsé\x1bcond"))
	fmt.Println(source.NewLocator(text).Locate(11))
	fmt.Println(source.Excerpt(text, 11))
	// Output:
	// 2 4
	// sé\x1bcond 6
}

func TestDecodeAndEncode(t *testing.T) {
	for data, want := range map[string]string{
		"":                                 "",
		"a\xe9":                            "a\xe9",
		"\xef\xbb\xbfab":                   "ab",
		"\xff\xfea\x00\x3d\xd8\x42\xde":    "a🙂",
		"\xfe\xff\x00a\x21\x92":            "a→",
		"a\x00b\x00":                       "ab",
		"\x00a\x00b":                       "ab",
		"\xff\xfe\x00\x00\x42\xf6\x01\x00": "🙂",
		"\x00\x00\x00a":                    "a",
	} {
		text, encoding := source.Decode([]byte(data))
		if back := encoding.Encode(text); string(text) != want || string(back) != data {
			t.Errorf("%q decodes to %q and encodes to %q", data, text, back)
		}
	}
	if text, _ := source.Decode([]byte("\xff\xfe\x3d\xd8a\x00b")); string(text) != "\ufffda\ufffd" {
		t.Errorf("a lone surrogate and a cut unit gave %q", text)
	}
}

func TestLocateInAnyOrder(t *testing.T) {
	text := "a\rb\r\n→c\n\nd"
	l := source.NewLocator([]byte(text))
	for _, c := range []struct {
		find         string
		line, column int
	}{{"b", 2, 1}, {"→", 3, 1}, {"c", 3, 2}, {"d", 5, 1}, {"c", 3, 2}, {"a", 1, 1}} {
		if line, column := l.Locate(strings.Index(text, c.find)); line != c.line || column != c.column {
			t.Errorf("%s is at %d:%d, want %d:%d", c.find, line, column, c.line, c.column)
		}
	}
}

func TestNearest(t *testing.T) {
	names := slices.Values([]string{"read", "ready", "write", "x", "Close"})
	for word, want := range map[string]string{"raed": "read", "writes": "write", "close": "Close", "readyy": "ready", "y": "", "open": ""} {
		if got := source.Nearest(word, names); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
