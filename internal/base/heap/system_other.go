//go:build !linux

package heap

func canReserve() bool { return false }

func adviseHuge([]byte) {}

const canRelease = false

func release([]byte) bool { return false }

func readPages() (pages, bool) { return pages{}, false }

func roomToMap() (room int64, limited bool) { return 0, false }
