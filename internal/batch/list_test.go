package batch_test

import (
	"slices"
	"testing"

	"infsat-dl/internal/batch"
)

func TestListsAsPeopleSaveThem(t *testing.T) {
	for text, want := range map[string][]string{
		"a b.inf \t\r\n  \r\n\r\nc.inf":      {"a b.inf", "c.inf"},
		"\ufeffa\rb\r":                       {"a", "b"},
		"\xff\xfe/\x00\xe9\x00\r\x00\n\x00":  {"/é"},
		"\xfe\xff\x00/\x00a":                 {"/a"},
		"/\x00a\x00\n\x00/\x00b\x00\n\x00":   {"/a", "/b"},
		"a\x00b\x00":                         {"a", "b"},
		"ends in a space \x00two\nlines\x00": {"ends in a space ", "two\nlines"},
	} {
		if got := batch.ParseList([]byte(text)); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
