// Package compile turns a scheme into Horn clauses: ground clauses for its
// rules, and the typing rules in the clauses folder, which are the same for
// every scheme.
package compile

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"strings"
	"sync"

	"infsat-dl/datalog"
)

//go:embed clauses/*.dl
var clauseFiles embed.FS

// Mode picks the clauses and what their functors mean. Facts derived in one
// mode say nothing in another. The zero value is the paper's type system.
type Mode struct {
	// The pruning steps.
	Linear, Subsumption, Compatible bool
	// Backward runs 0-CFA from uses to functions. Both directions give the same
	// flows, and each is quadratic on some chains where the other is linear.
	Backward bool
}

// Text returns the typing clauses of a mode.
func (m Mode) Text() string {
	names := []string{"terms", "forward", "typing", "unpruned"}
	if m.Backward {
		names[1] = "backward"
	}
	if m.Compatible {
		names[3] = "compatible"
	}
	if m.Subsumption {
		names = append(names, "subsumption")
	}
	parts := make([]string, len(names))
	for i, name := range names {
		text, err := clauseFiles.ReadFile("clauses/" + name + ".dl")
		if err != nil {
			panic(err) // they are embedded
		}
		parts[i] = string(text)
	}
	return strings.Join(parts, "\n")
}

// programs saves a batch of small schemes from parsing the clauses for each.
var programs struct {
	sync.Mutex
	byMode map[Mode]*datalog.Program
}

// Program returns the checked clauses of a mode. They are shared: do not change them.
func (m Mode) Program() *datalog.Program {
	programs.Lock()
	defer programs.Unlock()
	if programs.byMode[m] == nil {
		program, err := datalog.Load("typing.dl", []byte(m.Text()))
		if err != nil {
			panic(fmt.Sprintf("the embedded clauses are wrong: %v", err))
		}
		if programs.byMode == nil {
			programs.byMode = map[Mode]*datalog.Program{}
		}
		programs.byMode[m] = program
	}
	return programs.byMode[m]
}

// Fingerprint identifies a mode's clauses in both directions of 0-CFA, whatever
// their comments and layout.
func (m Mode) Fingerprint() string {
	hash := sha256.New()
	for _, m.Backward = range []bool{false, true} {
		for line := range strings.Lines(m.Text()) {
			code, _, _ := strings.Cut(line, "//")
			hash.Write([]byte(strings.Join(strings.Fields(code), "")))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}
