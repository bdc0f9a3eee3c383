package batch

import (
	"bytes"
	"strings"

	"infsat-dl/internal/base/source"
)

// ParseList reads paths, one to a line or, as from `find -print0`, ended by
// NULs. Only those ended by NULs keep the spaces at their end.
func ParseList(data []byte) []string {
	// The zero bytes of UTF-16 must not end paths: "/" would become one. But
	// "a\x00b\x00" is two paths, so without a mark it takes a line end to tell.
	text, encoding := source.Decode(data)
	if marked := len(encoding.Encode(nil)) > 0; !marked && !bytes.ContainsAny(text, "\r\n") {
		text = data
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return strings.FieldsFunc(string(text), func(r rune) bool { return r == 0 })
	}
	var paths []string
	for line := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if path := strings.TrimRight(line, " \t"); path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}
