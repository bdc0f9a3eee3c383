package files

import (
	"io"
	"os"
	"runtime"
	"sync"
)

// leastShare takes a few milliseconds to read, which is worth a goroutine.
const leastShare = 8 << 20

// Parallel returns a reader of a regular file that shares each large read among the
// cores. Most of such a read is copying and page faults.
func Parallel(f *os.File) io.Reader { return parallel{f} }

type parallel struct{ file *os.File }

func (p parallel) Read(buffer []byte) (int, error) {
	shares := min(len(buffer)/leastShare, runtime.GOMAXPROCS(0))
	if shares < 2 {
		return p.file.Read(buffer)
	}
	start, err := p.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return p.file.Read(buffer)
	}
	size, counts := len(buffer)/shares, make([]int, shares)
	var reading sync.WaitGroup
	for i := range shares {
		// An error ends a share early, and the plain read below then meets it again.
		reading.Go(func() { counts[i], _ = p.file.ReadAt(buffer[i*size:][:size], start+int64(i*size)) })
	}
	reading.Wait()
	total := 0
	for _, count := range counts {
		if total += count; count < size {
			break
		}
	}
	if total == 0 {
		return p.file.Read(buffer)
	}
	_, err = p.file.Seek(start+int64(total), io.SeekStart)
	return total, err
}
