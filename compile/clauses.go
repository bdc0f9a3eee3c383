package compile

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"infsat-dl/datalog"
	"infsat-dl/internal/analysis/types"
)

//go:embed clauses/*.dl
var clauseFiles embed.FS

// filesOf names the files that make up a mode's clauses.
func filesOf(mode types.Mode) []string {
	names := map[types.Flow][]string{
		types.Forward:  {"terms", "forward", "typing", "anycall"},
		types.Backward: {"terms", "backward", "typing", "anycall"},
		types.Graph:    {"terms", "graph", "typing", "anycall"},
		types.Calls:    {"terms", "calls", "typing"},
	}[mode.Flow]
	switch {
	case !mode.Compatible:
		names = append(names, "unpruned")
	case mode.Flow == types.Graph:
		names = append(names, "compatible", "relay")
	default:
		names = append(names, "compatible")
	}
	if mode.Automaton != nil {
		names = append(names, "states")
	}
	if mode.Subsumption {
		names = append(names, "subsumption")
	}
	return names
}

func embedded(path string) string {
	text, err := clauseFiles.ReadFile(path)
	if err != nil {
		panic(err) // only this package names the files
	}
	return string(text)
}

func textOf(files []string) string {
	parts := make([]string, len(files))
	for i, name := range files {
		parts[i] = embedded("clauses/" + name + ".dl")
	}
	return strings.Join(parts, "\n")
}

// parsed saves a batch of small schemes from parsing the clauses for each.
var parsed = struct {
	sync.Mutex
	byFiles map[string]*datalog.Program
}{byFiles: map[string]*datalog.Program{}}

// Clauses returns the typing rules and the flow analysis. They are the same for
// every scheme, and are shared: do not change them.
func (p *Program) Clauses() *datalog.Program {
	files := filesOf(p.table.Mode())
	key := strings.Join(files, " ")
	parsed.Lock()
	defer parsed.Unlock()
	if parsed.byFiles[key] == nil {
		program, err := datalog.Load("typing.dl", []byte(textOf(files)))
		if err != nil {
			panic(fmt.Sprintf("the embedded clauses are wrong: %v", err))
		}
		parsed.byFiles[key] = program
	}
	return parsed.byFiles[key]
}

// Fingerprint identifies this release's clauses, whatever their comments and
// layout. Facts that were derived under another fingerprint cannot be resumed.
func Fingerprint() string { return fingerprint() }

var fingerprint = sync.OnceValue(func() string {
	hash := sha256.New()
	paths, _ := fs.Glob(clauseFiles, "clauses/*.dl") // the pattern is well formed
	for _, path := range paths {
		for line := range strings.Lines(embedded(path)) {
			code, _, _ := strings.Cut(line, "//")
			hash.Write([]byte(strings.Join(strings.Fields(code), "")))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
})
