package analysis

import (
	"cmp"
	"math/big"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/scheme"
)

// Bound says why a scheme is bounded.
type Bound uint8

// The reasons. Where several hold, the first is given.
const (
	NotShown Bound = iota
	NonRecursive
	// Safe and NoDuplication rest on a fixpoint that has no productive cycle.
	Safe
	NoDuplication
	// Approximation rests on the same for a superset of the outcomes.
	Approximation
)

// Outcome is what the facts show.
type Outcome struct {
	// Status says why evaluation stopped; FiringLimit stands for an early stop.
	Status eval.Status
	// Cancelled says that the context ended the search, which it may do after a fixpoint.
	Cancelled bool

	// Unbounded says that Root has derivations as productive as one likes.
	Unbounded bool
	// Growth has the derivations of Root that lead to productive cycles, if the
	// scheme is Unbounded. Analysis.Growth has them all.
	Growth *derivation.Growth
	// Root is the judgment that the start produces every letter, or derivation.None.
	Root int32

	Bound Bound
	// With one letter, the largest count lies between AtLeast and AtMost, and is Max.
	// Each is nil where it is not known. With no outcome the count is 0.
	AtLeast, AtMost, Max *big.Int
	// Together lists the largest nonempty sets of letters shown to be unbounded
	// together. AllTogether says that there are no larger ones.
	Together    []scheme.Letters
	AllTogether bool
	// HasOutcome and NoOutcome say what has been shown about finite outcomes.
	HasOutcome, NoOutcome bool

	// The letters that are duplicated below Root, and below any typing of the start.
	duplicated, anyDuplicated scheme.Letters
	cost                      int // of working it out, in firings read
}

// Exceeds says whether some outcome has more than limit of the one letter. It is nil
// if that is not known.
func (o *Outcome) Exceeds(limit *big.Int) *bool {
	switch atMost := cmp.Or(o.Max, o.AtMost); {
	case o.Unbounded || o.AtLeast != nil && o.AtLeast.Cmp(limit) > 0:
		return new(true)
	case atMost != nil && atMost.Cmp(limit) <= 0:
		return new(false)
	}
	return nil
}
