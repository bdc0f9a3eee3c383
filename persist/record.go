package persist

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"slices"
	"time"
)

// blockID names a block by its content.
type blockID [16]byte

// idOf returns the first half of data's SHA-256.
func idOf(data []byte) blockID {
	sum := sha256.Sum256(data)
	return blockID(sum[:len(blockID{})])
}

func (id blockID) String() string { return hex.EncodeToString(id[:]) }

// The first byte of a Badger key says what the key holds.
const (
	blockTag  = 'b' // + ID + part: a part of a block
	entryTag  = 'e' // + name: an entry's record
	liveTag   = 'l' // the estimate of the bytes in use
	sketchTag = 's' // + family's hash + name: what Closest needs of an entry
)

// entryName is the hash of an entry's key, which may be longer than Badger allows.
type entryName [16]byte

func nameOf(key string) entryName { return entryName(idOf([]byte(key))) }

func entryKey(name entryName) []byte { return append([]byte{entryTag}, name[:]...) }

func blockKey(id blockID, part int) []byte {
	key := append(append(make([]byte, 0, 20), blockTag), id[:]...)
	return binary.AppendUvarint(key, uint64(part))
}

func sketchPrefix(family string) []byte {
	hash := idOf([]byte(family))
	return append([]byte{sketchTag}, hash[:]...)
}

func sketchKey(e *Entry) []byte {
	name := nameOf(e.Key)
	return append(sketchPrefix(e.Family), name[:]...)
}

// entryChanges returns the writes that store e.
func entryChanges(e *Entry) []change {
	return []change{
		{entryKey(nameOf(e.Key)), encodeEntry(e)},
		{sketchKey(e), appendHashes([]byte{flag(e.Complete)}, normalSketch(e.Sketch))},
	}
}

// recordSize is about what entryChanges adds to the disk.
func (e *Entry) recordSize() int64 {
	text := len(e.Key) + len(e.Source) + len(e.Settings) + len(e.Family) + len(e.Note)
	return int64(text + 2*8*len(e.Sketch) + len(e.blocks)*len(blockID{}) + 3*keyOverhead)
}

// encodeEntry writes a record: eight fields, each after its length, four
// numbers, and a checksum.
func encodeEntry(e *Entry) []byte {
	ids := make([]byte, 0, len(e.blocks)*len(blockID{}))
	for _, id := range e.blocks {
		ids = append(ids, id[:]...)
	}
	b := make([]byte, 0, e.recordSize())
	for _, field := range [][]byte{
		[]byte(e.Key), []byte(e.Source), []byte(e.Settings), []byte(e.Family), []byte(e.Outcome),
		e.Note, appendHashes(nil, e.Sketch), ids,
	} {
		b = append(binary.AppendVarint(b, int64(len(field))), field...)
	}
	for _, n := range []int64{int64(e.InputSize), e.Facts, int64(flag(e.Complete)), e.Saved.Unix()} {
		b = binary.AppendVarint(b, n)
	}
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

func decodeEntry(record []byte) (_ *Entry, ok bool) {
	end := len(record) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(record[end:]) != crc32.ChecksumIEEE(record[:end]) {
		return nil, false
	}
	r := recordReader{rest: record[:end]}
	e := &Entry{
		Key: string(r.field()), Source: string(r.field()), Settings: string(r.field()),
		Family: string(r.field()), Outcome: string(r.field()),
		Note: append([]byte(nil), r.field()...), Sketch: decodeHashes(nil, r.field()),
	}
	ids := r.field()
	e.blocks = slices.Grow(e.blocks, len(ids)/len(blockID{}))
	for ; len(ids) >= len(blockID{}); ids = ids[len(blockID{}):] {
		e.blocks = append(e.blocks, blockID(ids))
	}
	e.InputSize, e.Facts, e.Complete, e.Saved = int(r.number()), r.number(), r.number() != 0, time.Unix(r.number(), 0)
	return e, !r.failed && len(r.rest) == 0
}

type recordReader struct {
	rest   []byte
	failed bool
}

func (r *recordReader) number() int64 {
	n, width := binary.Varint(r.rest)
	if width <= 0 {
		r.failed = true
		return 0
	}
	r.rest = r.rest[width:]
	return n
}

func (r *recordReader) field() []byte {
	n := r.number()
	if n < 0 || n > int64(len(r.rest)) {
		r.failed = true
		return nil
	}
	field := r.rest[:n]
	r.rest = r.rest[n:]
	return field
}

func flag(b bool) byte {
	if b {
		return 1
	}
	return 0
}

func appendHashes(b []byte, hashes []uint64) []byte {
	for _, h := range hashes {
		b = binary.LittleEndian.AppendUint64(b, h)
	}
	return b
}

func decodeHashes(hashes []uint64, b []byte) []uint64 {
	for ; len(b) >= 8; b = b[8:] {
		hashes = append(hashes, binary.LittleEndian.Uint64(b))
	}
	return hashes
}

func decodeSketch(hashes []uint64, value []byte) (_ []uint64, complete bool) {
	if len(value) == 0 {
		return hashes, false
	}
	return decodeHashes(hashes, value[1:]), value[0] != 0
}

// normalSketch returns the SketchSize smallest of the hashes, in order.
func normalSketch(hashes []uint64) []uint64 {
	hashes = slices.Compact(slices.Sorted(slices.Values(hashes)))
	return hashes[:min(len(hashes), SketchSize)]
}

// similarity estimates the share of two sets' union that lies in both, from
// their normal sketches. Above its last hash a full sketch says nothing of its
// set, so the comparison ends there.
func similarity(a, b []uint64) float64 {
	var i, j, common int
	for i < len(a) && j < len(b) {
		switch {
		case a[i] < b[j]:
			i++
		case a[i] > b[j]:
			j++
		default:
			i, j, common = i+1, j+1, common+1
		}
	}
	if common == 0 {
		return 0
	}
	if i < SketchSize && j < SketchSize {
		i, j = len(a), len(b)
	}
	return float64(common) / float64(i+j-common)
}
