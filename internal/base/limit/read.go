package limit

import (
	"bytes"
	"context"
	"errors"
	"io"

	"infsat-dl/internal/base/heap"
)

// Await returns the result of a call that may block, unless ctx ends first.
func Await[T string | []byte](ctx context.Context, call func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := call()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		var none T
		return none, context.Cause(ctx)
	}
}

// ReadAll reads r to its end, expecting size bytes. It uses buffer, which may be nil,
// if that has room. It fails with ErrMemory where a ulimit has no room for the text.
func ReadAll(r io.Reader, size int64, buffer []byte) ([]byte, error) {
	text := buffer[:0]
	for room := size + bytes.MinRead; ; room = 2 * int64(len(text)) {
		if int64(cap(text)) < room {
			room += room / 64 // so that it can serve for a longer version of the text
			if !Memory(0).Fits(room) {
				return nil, ErrMemory
			}
			text = append(heap.Buffer(int(room)), text...)
		}
		for len(text) < cap(text) {
			n, err := r.Read(text[len(text):cap(text)])
			text = text[:len(text)+n]
			if errors.Is(err, io.EOF) {
				return text, nil
			} else if err != nil {
				return nil, err
			}
		}
	}
}
