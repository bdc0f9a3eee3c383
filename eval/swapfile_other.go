//go:build !linux

package eval

// Only Linux takes hints about the swap file.

func (*swapFile) prefetch(extent) {}
func (*swapFile) stopReadAhead()  {}
