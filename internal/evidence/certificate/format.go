// Package certificate defines the proof of an "unbounded" verdict and checks it
// by the typing rules alone. It shares only the readers of schemes and patterns with
// the code that finds proofs. docs/evidence.md specifies the format.
package certificate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"infsat-dl/internal/scheme"
)

// latestFormat is the last version that can be read. A certificate is written in the first that has all its fields.
const latestFormat = 2

// ErrInvalid is wrapped by every error that refuses a certificate.
var ErrInvalid = errors.New("invalid certificate")

// Certificate is a finite type derivation of the start, with its pumps marked.
type Certificate struct {
	Format int `json:"format"`
	// Count, Each and Tree are the options that the scheme is read with.
	Count []string `json:"count,omitempty"`
	Each  []string `json:"each,omitempty"`
	Tree  []string `json:"tree,omitempty"`
	// Prefixes lets steps cut children off. It and the next three need format 2.
	Prefixes bool `json:"prefixes,omitempty"`
	// Automaton accepts the outcomes of the derivation, and only words that match Within and not Outside.
	Within    string     `json:"within,omitempty"`
	Outside   string     `json:"outside,omitempty"`
	Automaton *Automaton `json:"automaton,omitempty"`
	// Types come after the types that they require. The empty one is r.
	Types []Type `json:"types,omitempty"`
	// States has the state that each type ends in, if there is an automaton.
	States []uint32 `json:"states,omitempty"`
	// Steps come after their premises. The last one types the start.
	Steps []Step `json:"steps,omitempty"`
}

// Type lists requirements in the order of Compare. So does an environment.
type Type []Requirement

// Requirement asks that an argument have a type and produce some letters.
// Positions count from the right, the last argument being 1.
type Requirement struct {
	Position uint16         `json:"position"`
	Letters  scheme.Letters `json:"letters"`
	Type     uint32         `json:"type"`
}

// Compare orders requirements by position, type and letters, highest first.
func Compare(a, b Requirement) int {
	return cmp.Or(cmp.Compare(b.Position, a.Position), cmp.Compare(b.Type, a.Type), cmp.Compare(b.Letters, a.Letters))
}

// Kind names the typing rule of a step.
type Kind string

// The kinds of step. A step about a subterm has the kind of its head.
const (
	ByRule        Kind = "rule"        // (λ): Name has Type and produces Letters
	ByNonterminal Kind = "nonterminal" // (@): a typing of Name, then the arguments
	ByParameter   Kind = "parameter"   // (@): the binding (Position, Letters, Type), then the arguments
	ByTerminal    Kind = "terminal"    // Name with its one Child, or with all its children
	ByPump        Kind = "pump"        // the context along Path can be repeated
)

// Step is one use of a typing rule. It does not say which subterm it is about:
// that follows from the step that uses it.
type Step struct {
	By       Kind           `json:"by"`
	Name     string         `json:"name,omitempty"`
	Position uint16         `json:"position,omitempty"`
	Letters  scheme.Letters `json:"letters,omitempty"`
	Type     uint32         `json:"type,omitempty"`
	Child    uint16         `json:"child,omitempty"` // from 1, where there is a choice
	Cut      []uint16       `json:"cut,omitempty"`   // the children that are left out, from 1
	From     uint32         `json:"from,omitempty"`  // the automaton's state before a terminal
	To       uint32         `json:"to,omitempty"`    // and after it
	Premises []uint32       `json:"premises,omitempty"`
	Path     []uint32       `json:"path,omitempty"` // indexes in Premises, from the pump's premise down
}

// Binding returns what a ByParameter step assumes.
func (s *Step) Binding() Requirement { return Requirement{s.Position, s.Letters, s.Type} }

// LeastFormat returns the first format that has all the fields that the certificate uses.
func (c *Certificate) LeastFormat() int {
	if c.Prefixes || c.Within != "" || c.Outside != "" || c.Automaton != nil {
		return 2
	}
	return 1
}

// state returns the state that a type ends in.
func (c *Certificate) state(typ uint32) uint32 {
	if c.Automaton == nil {
		return 0
	}
	return c.States[typ]
}

// Options returns the options to read the scheme with.
func (c *Certificate) Options() scheme.Options {
	return scheme.Options{Count: c.Count, Each: c.Each, Tree: c.Tree}
}

// Parse decodes a certificate. Its error wraps ErrInvalid, except for a later
// format, of which this release can say nothing.
func Parse(data []byte) (*Certificate, error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	var version struct {
		Format int `json:"format"`
	}
	switch err := json.Unmarshal(data, &version); {
	case err != nil:
		return nil, malformed(data, err)
	case version.Format > latestFormat:
		return nil, fmt.Errorf("the certificate has format %d, and this release reads up to format %d", version.Format, latestFormat)
	case version.Format < 1:
		return nil, fmt.Errorf(`%w: it has no "format"`, ErrInvalid)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	c := new(Certificate)
	if err := decoder.Decode(c); err != nil {
		return nil, malformed(data, err)
	}
	return c, nil
}

func malformed(data []byte, err error) error {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, err = misfit.Offset, fmt.Errorf("%q cannot be this %s", cmp.Or(misfit.Field, "a certificate"), misfit.Value)
	} else {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	before := data[:min(offset, int64(len(data)))]
	line, column := 1+bytes.Count(before, []byte("\n")), max(1, len(before)-1-bytes.LastIndexByte(before, '\n'))
	return fmt.Errorf("%w: line %d, column %d: %w", ErrInvalid, line, column, err)
}

// Encode returns the certificate as JSON, a type or a step to a line.
func (c *Certificate) Encode() ([]byte, error) {
	question := *c
	question.Types, question.Steps = nil, nil
	head, err := json.Marshal(question)
	if err != nil {
		return nil, err
	}
	out := bytes.NewBuffer(bytes.TrimSuffix(head, []byte("}")))
	err = errors.Join(encodeLines(out, "types", c.Types), encodeLines(out, "steps", c.Steps))
	out.WriteString("}\n")
	return out.Bytes(), err
}

func encodeLines[T Type | Step](out *bytes.Buffer, field string, items []T) error {
	fmt.Fprintf(out, ",\n%q:[", field)
	for i := range items {
		line, err := json.Marshal(&items[i])
		if err != nil {
			return err
		}
		if i > 0 {
			out.WriteByte(',')
		}
		out.WriteByte('\n')
		out.Write(line)
	}
	out.WriteString("\n]")
	return nil
}
