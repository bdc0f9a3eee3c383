package batch

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A workingDir makes paths absolute, so that two spellings of one file compare equal.
type workingDir string

func (d workingDir) abs(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(string(d), path)
}

// find replaces each folder by the schemes under it, and lists no file twice.
// What it cannot read it lists too, so that the trouble gets a row.
func find(paths []string, dir workingDir) []string {
	var files []string
	seen := map[string]bool{}
	add := func(path string) {
		if absPath := dir.abs(path); !seen[absPath] {
			seen[absPath] = true
			files = append(files, path)
		}
	}
	var walk func(folder string)
	walk = func(folder string) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			add(folder)
		}
		for _, entry := range entries {
			switch name := entry.Name(); {
			case strings.HasPrefix(name, "."): // .git, and editors' shadow files
			case entry.IsDir():
				walk(filepath.Join(folder, name))
			case slices.Contains([]string{".inf", ".hrs", ".hors"}, strings.ToLower(filepath.Ext(name))):
				add(filepath.Join(folder, name))
			}
		}
	}
	for _, path := range paths {
		path = clean(path)
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			walk(path)
		} else {
			add(path)
		}
	}
	return files
}

// clean is filepath.Clean, except that "link/.." is where the system says it is.
func clean(path string) string {
	if strings.Contains(strings.TrimLeft(filepath.ToSlash(path), "./"), "/..") {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			return resolved
		}
	}
	return filepath.Clean(path)
}
