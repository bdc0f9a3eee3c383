package files

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func TestParallelReadsWhatIsThere(t *testing.T) {
	whole, path := make([]byte, 2*leastShare+7), filepath.Join(t.TempDir(), "large")
	_, _ = rand.NewChaCha8([32]byte{}).Read(whole) // it never fails
	for _, size := range []int{3, leastShare / 2, leastShare + 3, len(whole)} {
		if err := os.WriteFile(path, whole[:size], 0o666); err != nil {
			t.Fatal(err)
		}
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		// The first bytes are read apart, so that the rest does not start at 0.
		r, got := Parallel(file), make([]byte, len(whole)+1)
		first, _ := io.ReadFull(r, got[:3])
		rest, _ := io.ReadFull(r, got[3:])
		if err := file.Close(); err != nil || !bytes.Equal(got[:first+rest], whole[:size]) {
			t.Errorf("of %d bytes it read %d, or others: %v", size, first+rest, err)
		}
	}
}
