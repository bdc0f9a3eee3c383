package check

// Verdict answers whether the count is unbounded.
type Verdict string

// The verdicts.
const (
	Unbounded Verdict = "unbounded"
	Bounded   Verdict = "bounded"
	Unknown   Verdict = "unknown"
)

// Reason says what a verdict rests on.
type Reason string

// ProductiveCycle is the reason for Unbounded.
const ProductiveCycle Reason = "productive-cycle"

// The reasons for Bounded.
const (
	Safe          Reason = "safe"
	NonRecursive  Reason = "non-recursive"
	NoDuplication Reason = "no-duplication"
	Approximation Reason = "approximation"
	AssumedSafe   Reason = "assumed-safe"
)

// The reasons for Unknown.
const (
	Unsafe      Reason = "unsafe"
	Timeout     Reason = "timeout"
	MemoryLimit Reason = "memory-limit"
	RoundLimit  Reason = "round-limit"
	Interrupted Reason = "interrupted"
)

// Result is the outcome of one check. Its JSON form is what the command prints.
type Result struct {
	File    string  `json:"file"`
	Verdict Verdict `json:"verdict"`
	Reason  Reason  `json:"reason"`
	// Max is the exact largest count in decimal, for a bounded scheme and one letter.
	Max string `json:"max,omitempty"`
	// MaxAtLeast takes its place when a budget or a limit ran out first. It is the
	// largest count shown so far. Options.Max lifts the budget.
	MaxAtLeast string `json:"max_at_least,omitempty"`
	// Exceeds says whether some outcome has more than Options.AtMost. It is nil if
	// that was not asked, or is not known.
	Exceeds *bool `json:"exceeds,omitempty"`
	// FiniteOutcome is false when the scheme is shown to have no finite outcome, or none
	// that the patterns let through, and is nil otherwise.
	FiniteOutcome *bool `json:"finite_outcome,omitempty"`
	// Outcomes spells the options that choose outcomes, such as "--prefixes --within 'login .*'".
	Outcomes string `json:"outcomes,omitempty"`
	// Letters are the letters' names, under Options.Each.
	Letters []string `json:"letters,omitempty"`
	// Together lists the largest sets of letters shown to be unbounded
	// together, under Options.Each, when that is not all of them.
	Together [][]string `json:"together,omitempty"`
	// TogetherPartial says that larger sets than those in Together could not
	// be ruled out within the budget.
	TogetherPartial bool `json:"together_partial,omitempty"`
	// Explanation tells a person why the verdict is Unbounded, in a few lines:
	// the path from the start, the cycle, and what grows on it.
	Explanation []string `json:"explanation,omitempty"`
	// Warnings point out where the scheme may not say what its author meant.
	Warnings []Warning `json:"warnings,omitempty"`
	// Certificate is the proof of Unbounded that Verify takes, under Options.Certificate.
	Certificate []byte `json:"-"`

	Safe  bool `json:"safe"`
	Order int  `json:"order"`
	Rules int  `json:"rules"`
	// UnsafeTerm is the first unsafe term, when the scheme is not safe.
	UnsafeTerm *UnsafeTerm `json:"unsafe_term,omitempty"`
	Stats      Stats       `json:"stats"`
}

// UnsafeTerm is an argument with a free variable of lower order than its own.
type UnsafeTerm struct {
	Rule     string `json:"rule"`
	Term     string `json:"term"`
	Variable string `json:"variable"`
	Line     int    `json:"line"`
	Column   int    `json:"column"`
}

// Stats measure a check. Facts is Derived plus Reused.
type Stats struct {
	Facts   int64   `json:"facts"`
	Derived int64   `json:"derived"` // worked out in this check
	Reused  int64   `json:"reused"`  // kept from the store or the previous check
	Rounds  int64   `json:"rounds"`
	Seconds float64 `json:"seconds"`
}
