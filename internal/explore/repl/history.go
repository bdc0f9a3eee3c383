package repl

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"infsat-dl/internal/explore/query"
)

// oneLine joins an entry's lines, less the comments that would swallow the next.
func oneLine(entry string) string {
	lines, code := strings.Split(entry, "\n"), strings.Split(query.Code(entry), "\n")
	for i := range lines {
		if len(lines) > 1 && len(code) == len(lines) {
			kept := len(strings.TrimRight(code[i], " "))
			if strings.HasPrefix(strings.TrimSpace(lines[i][kept:]), "//") {
				lines[i] = lines[i][:kept]
			}
		}
		lines[i] = strings.TrimSpace(lines[i])
	}
	return strings.Join(lines, " ")
}

// DefaultHistory returns the file for Config.History: the value of
// INFSAT_DL_HISTORY if that is set, even to nothing, or else one in the user's cache folder.
func DefaultHistory() string {
	if path, ok := os.LookupEnv("INFSAT_DL_HISTORY"); ok {
		return path
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "infsat-dl", "history")
}

// History is a convenience, so trouble with its file is passed over.

// loadHistory returns the latest entries, and cuts the file once it has twice as many.
func loadHistory(path string) []string {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	all := strings.FieldsFunc(strings.ToValidUTF8(string(text), ""), func(c rune) bool { return c == '\n' })
	latest := all[max(0, len(all)-liner.HistoryLimit):]
	if len(all) > 2*liner.HistoryLimit {
		_ = replaceFile(path, []byte(strings.Join(latest, "\n")+"\n"))
	}
	return latest
}

// appendHistory writes each entry at once, so that several REPLs can share the file.
func appendHistory(path, entry string) {
	if path == "" || os.MkdirAll(filepath.Dir(path), 0o700) != nil {
		return
	}
	if file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = file.WriteString(entry + "\n")
		_ = file.Close()
	}
}
