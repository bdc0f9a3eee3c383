// Package source handles text files as people save them: it decodes them,
// turns offsets into lines and columns, makes their contents safe to show in
// a message, and suggests the name that a misspelt one stands for.
package source

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// Encoding is how a file stores its characters. The zero value is UTF-8, or
// any other superset of ASCII, with no byte-order mark.
type Encoding struct {
	unit      int // bytes in a code unit of UTF-16 or UTF-32, else 0
	bigEndian bool
	mark      string
}

// The longer marks come first, as UTF-32's starts with UTF-16's.
var marked = [...]Encoding{
	{unit: 4, mark: "\xff\xfe\x00\x00"},
	{unit: 4, bigEndian: true, mark: "\x00\x00\xfe\xff"},
	{mark: "\xef\xbb\xbf"},
	{unit: 2, mark: "\xff\xfe"},
	{unit: 2, bigEndian: true, mark: "\xfe\xff"},
}

// detect goes by the byte-order mark, or else by the zero bytes that the wide
// encodings put beside the file's first characters, which are ASCII.
func detect(data []byte) Encoding {
	for _, e := range marked {
		if bytes.HasPrefix(data, []byte(e.mark)) {
			return e
		}
	}
	if len(data) < 4 {
		return Encoding{}
	}
	switch [4]bool{data[0] == 0, data[1] == 0, data[2] == 0, data[3] == 0} {
	case [4]bool{false, true, true, true}:
		return Encoding{unit: 4}
	case [4]bool{true, true, true, false}:
		return Encoding{unit: 4, bigEndian: true}
	case [4]bool{false, true, false, true}:
		return Encoding{unit: 2}
	case [4]bool{true, false, true, false}:
		return Encoding{unit: 2, bigEndian: true}
	}
	return Encoding{}
}

// Decode returns data without its byte-order mark, and converted to UTF-8 if it
// was UTF-16 or UTF-32. Other data is not copied and need not be valid UTF-8:
// comments may be in any legacy code page.
func Decode(data []byte) ([]byte, Encoding) {
	e := detect(data)
	data = data[len(e.mark):]
	if e.unit == 0 {
		return data, e
	}
	text := make([]byte, 0, len(data)/e.unit)
	for len(data) >= e.unit {
		r := e.readUnit(data)
		data = data[e.unit:]
		if e.unit == 2 && utf16.IsSurrogate(r) && len(data) >= 2 {
			if pair := utf16.DecodeRune(r, e.readUnit(data)); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		text = utf8.AppendRune(text, r)
	}
	if len(data) > 0 {
		text = utf8.AppendRune(text, utf8.RuneError)
	}
	return text, e
}

func (e Encoding) readUnit(data []byte) rune {
	switch {
	case e.unit == 2 && e.bigEndian:
		return rune(binary.BigEndian.Uint16(data))
	case e.unit == 2:
		return rune(binary.LittleEndian.Uint16(data))
	case e.bigEndian:
		return rune(binary.BigEndian.Uint32(data))
	}
	return rune(binary.LittleEndian.Uint32(data))
}

// Encode undoes Decode.
func (e Encoding) Encode(text []byte) []byte {
	data := []byte(e.mark)
	if e.unit == 0 {
		return append(data, text...)
	}
	var order binary.AppendByteOrder = binary.LittleEndian
	if e.bigEndian {
		order = binary.BigEndian
	}
	var units [2]uint16
	for _, r := range string(text) {
		if e.unit == 4 {
			data = order.AppendUint32(data, uint32(r))
			continue
		}
		for _, u := range utf16.AppendRune(units[:0], r) {
			data = order.AppendUint16(data, u)
		}
	}
	return data
}
