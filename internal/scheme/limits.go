package scheme

// The limits on input. Up to them, reading takes linear time and memory.
const (
	// MaxBytes keeps every offset within 31 bits, with a little to spare.
	MaxBytes = 2000 << 20
	// maxTerms counts the parameters and the names in bodies. Each takes up to
	// three nodes in sort inference, whose indexes have 31 bits. Ten million
	// rules of a usual size have about half as many.
	maxTerms = 400_000_000
	// MaxNesting counts open parentheses and functions.
	MaxNesting = 1_000_000
	// MaxArity is the most arguments that any sort may take. It fits Node.Missing.
	MaxArity = 10_000
)

// maxRules counts rules of every origin. Their indexes fit a directory's slots.
// The largest published scheme has about 13,000. Tests lower it.
var maxRules = 30_000_000

// maxGrowth returns how many parameters and arguments the normal form of a text may add.
func maxGrowth(textBytes int) int { return spareGrowth + min(textBytes, maxTerms) }

// spareGrowth is how many parameters and arguments lambda lifting and
// eta-expansion may add, beyond one for each byte of the file. Both can square
// a file's size (many short rules for functions of a huge arity), and this is
// what keeps them linear. It lets hundreds of rules grow to MaxArity.
const spareGrowth = 1 << 23

// maxErrors is about a screenful; later errors tend to follow from earlier ones.
const maxErrors = 20
