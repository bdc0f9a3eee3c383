package souffle

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"infsat-dl/internal/base/source"
)

const gzipMagic = "\x1f\x8b\x08"

// otherFormats would be read as symbols if they were not refused by their first bytes.
var otherFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a zip archive or a spreadsheet"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd"},
	{"\xfd7zXZ\x00", "compressed with xz"},
	{"BZh91AY&SY", "compressed with bzip2"},
	{"SQLite format 3\x00", "an SQLite database"},
}

// decode undoes gzip, and turns UTF-16 and UTF-32 into UTF-8. Any other text
// passes byte for byte.
func decode(file io.Reader) (io.Reader, error) {
	in := bufio.NewReaderSize(file, bufferSize)
	head, err := in.Peek(bufferSize)
	if bytes.HasPrefix(head, []byte(gzipMagic)) {
		unzipped, zipErr := gzip.NewReader(in)
		if zipErr != nil {
			return nil, zipErr
		}
		in = bufio.NewReaderSize(unzipped, bufferSize)
		head, err = in.Peek(bufferSize)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return nil, fmt.Errorf("it is %s; only text and gzip can be read", format.name)
		}
	}
	encoding, marked := wideEncodingOf(head)
	if encoding == nil {
		return in, nil
	}
	var data bytes.Buffer
	if !marked {
		data.WriteString(encoding.mark)
	}
	if _, err := data.ReadFrom(in); err != nil {
		return nil, err
	}
	text, detected := source.Decode(data.Bytes())
	if !bytes.Equal(detected.Encode(text), data.Bytes()) {
		return nil, fmt.Errorf("it seems to be in %s, but is cut short or damaged", encoding.name)
	}
	return bytes.NewReader(text), nil
}

// wideEncoding is one in which a line end takes several bytes.
type wideEncoding struct{ name, mark, lineEnd string }

// UTF-32 comes first, since its marks and line ends hold those of UTF-16.
var wideEncodings = []wideEncoding{
	{"UTF-32", "\xff\xfe\x00\x00", "\n\x00\x00\x00"},
	{"UTF-32", "\x00\x00\xfe\xff", "\x00\x00\x00\n"},
	{"UTF-16", "\xff\xfe", "\n\x00"},
	{"UTF-16", "\xfe\xff", "\x00\n"},
}

// wideEncodingOf goes by the byte-order mark, or else by the zero bytes that
// stand beside line ends. Unlike a program, a file of facts need not begin with
// ASCII, so its first characters decide only if it has no line end.
func wideEncodingOf(head []byte) (best *wideEncoding, marked bool) {
	for i, e := range wideEncodings {
		if bytes.HasPrefix(head, []byte(e.mark)) {
			return &wideEncodings[i], true
		}
	}
	if bytes.IndexByte(head, 0) < 0 {
		return nil, false
	}
	most := 0
	for i, e := range wideEncodings {
		n, width := 0, len(e.lineEnd)
		for at := 0; at+width <= len(head); at += width {
			if string(head[at:at+width]) == e.lineEnd {
				n++
			}
		}
		if n > most {
			best, most = &wideEncodings[i], n
		}
	}
	// Other characters can hold the byte of a line end too, but hardly four times as often.
	if lineEnds := bytes.Count(head, []byte{'\n'}); lineEnds > 0 && 5*most < lineEnds {
		return nil, false
	} else if lineEnds > 0 {
		return best, false
	}
	_, detected := source.Decode(head)
	for i, e := range wideEncodings {
		if string(detected.Encode([]byte{'\n'})) == e.lineEnd {
			return &wideEncodings[i], false
		}
	}
	return nil, false
}
