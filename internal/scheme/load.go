package scheme

import (
	"fmt"
	"io"
	"os"

	"infsat-dl/internal/base/files"
	"infsat-dl/internal/base/limit"
)

// Load returns the contents of a file, refusing one of more than MaxBytes
// without reading it.
func Load(path string) ([]byte, error) { return LoadInto(nil, path) }

// LoadInto is Load that overwrites buffer, if that has room.
func LoadInto(buffer []byte, path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // only read from
	return loadAtMost(path, f, MaxBytes, buffer)
}

// LoadFrom reads r to its end, or until it has given more than MaxBytes.
func LoadFrom(name string, r io.Reader) ([]byte, error) {
	return loadAtMost(name, r, MaxBytes, nil)
}

func loadAtMost(name string, r io.Reader, most int64, buffer []byte) ([]byte, error) {
	size := int64(0)
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return nil, ErrorList{{File: name, Message: "this is a folder, not a file"}}
		} else if err == nil && info.Mode().IsRegular() {
			size, r = info.Size(), files.Parallel(f)
		}
	}
	if size > most {
		return nil, tooLarge(name)
	}
	text, err := limit.ReadAll(io.LimitReader(r, most+1), size, buffer)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", name, err)
	}
	if int64(len(text)) > most {
		return nil, tooLarge(name)
	}
	return text, nil
}

func tooLarge(file string) error {
	return ErrorList{{File: file, Message: fmt.Sprintf("the file is over the limit of %d MiB of text", MaxBytes>>20)}}
}
