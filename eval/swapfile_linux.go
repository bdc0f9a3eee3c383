package eval

import "golang.org/x/sys/unix"

// prefetch asks the system to read an image ahead of its use, without waiting for it.
func (f *swapFile) prefetch(x extent) {
	_ = unix.Fadvise(int(f.file.Fd()), x.offset, x.size, unix.FADV_WILLNEED) // it is only a hint
}

// stopReadAhead keeps the system from filling its cache with the gaps between images.
func (f *swapFile) stopReadAhead() { _ = unix.Fadvise(int(f.file.Fd()), 0, 0, unix.FADV_RANDOM) }
