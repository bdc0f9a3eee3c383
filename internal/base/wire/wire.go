// Package wire reads and writes the varint sequences that stored facts are made of.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrDamaged reports bytes that no writer here would have produced.
var ErrDamaged = errors.New("stored facts are damaged")

// Append appends a number.
func Append(out []byte, v uint32) []byte {
	if v < 0x80 {
		return append(out, byte(v))
	}
	return binary.AppendUvarint(out, uint64(v))
}

// AppendFlag appends 1 or 0.
func AppendFlag(out []byte, flag bool) []byte {
	if flag {
		return append(out, 1)
	}
	return append(out, 0)
}

// AppendBytes appends data after its length.
func AppendBytes(out, data []byte) []byte { return append(Append(out, uint32(len(data))), data...) }

// Reader reads what Append and AppendBytes wrote. After a fault every read
// gives zero, so callers check Err once, at the end.
type Reader struct {
	data   []byte
	at     int
	failed bool
}

// NewReader returns a reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Next reads a number.
func (r *Reader) Next() uint32 {
	if r.at < len(r.data) && r.data[r.at] < 0x80 {
		r.at++
		return uint32(r.data[r.at-1])
	}
	v, n := binary.Uvarint(r.data[r.at:])
	if n <= 0 || v > math.MaxUint32 {
		r.Fail()
		return 0
	}
	r.at += n
	return uint32(v)
}

// Below reads a number that has to be less than limit.
func (r *Reader) Below(limit int) int {
	v := int(r.Next())
	if v >= limit {
		r.Fail()
		return 0
	}
	return v
}

// Count reads how many items follow. As each takes a byte at least, a damaged
// count cannot ask for a huge allocation.
func (r *Reader) Count() int {
	n := int(r.Next())
	if n > len(r.data)-r.at {
		r.Fail()
		return 0
	}
	return n
}

// Bytes reads what AppendBytes wrote, without copying it.
func (r *Reader) Bytes() []byte {
	n := r.Count()
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

// More reports whether bytes are left.
func (r *Reader) More() bool { return r.at < len(r.data) }

// Fail records a fault that the caller found.
func (r *Reader) Fail() { r.failed, r.at = true, len(r.data) }

// Failed reports whether there has been a fault.
func (r *Reader) Failed() bool { return r.failed }

// Err returns ErrDamaged after a fault, or if bytes are left over.
func (r *Reader) Err() error {
	if r.failed || r.at != len(r.data) {
		return ErrDamaged
	}
	return nil
}
