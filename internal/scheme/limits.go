package scheme

// The limits on input. Up to them, reading takes linear time and memory.
const (
	// MaxBytes keeps every offset within 31 bits, also after UTF-16 has grown
	// by half in decoding.
	MaxBytes = 1 << 30
	// MaxRules counts written and lifted rules. The largest published scheme
	// has about 13,000.
	MaxRules = 4_000_000
	// MaxNesting counts open parentheses and functions.
	MaxNesting = 1_000_000
	// MaxArity is the most arguments that any sort may take. It fits Node.Missing.
	MaxArity = 10_000
)

// spareGrowth is how many parameters and arguments lambda lifting and
// eta-expansion may add, beyond one for each byte of the file. Both can square
// a file's size (many short rules for functions of a huge arity), and this is
// what keeps them linear. It lets hundreds of rules grow to MaxArity.
const spareGrowth = 1 << 23

// maxErrors is about a screenful; later errors tend to follow from earlier ones.
const maxErrors = 20
