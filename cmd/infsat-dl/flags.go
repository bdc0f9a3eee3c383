package main

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/words"
)

// schemeFlags are the flags that work wherever a scheme is read. A command
// calls add (or only addLetters and addLimits), then options when it runs.
type schemeFlags struct {
	count, each, tree            []string
	full, max, exact, assumeSafe bool
	prefixes                     bool
	within, outside              pattern
	strict                       bool
	timeout                      time.Duration
	maxMemory                    byteSize
	jobs                         jobsFlag
	store                        string
	notice                       func(string)
}

// add registers the flags for letters, mode and limits, and --strict.
func (f *schemeFlags) add(cmd *cobra.Command) {
	f.addLetters(cmd)
	f.addMode(cmd)
	f.addLimits(cmd)
	cmd.Flags().BoolVar(&f.strict, "strict", false, "treat a warning about the scheme as an error")
}

func (f *schemeFlags) addLetters(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.Var((*nameList)(&f.count), "count", "count the terminals `T1,T2`, in place of the file's $ marks")
	fs.Var((*nameList)(&f.each), "each", "ask whether the terminals `T1,T2` can all be many in one outcome")
	fs.Var((*nameList)(&f.tree), "tree", "the terminals `T1,T2` need all their children, like *")
	fs.BoolVar(&f.prefixes, "prefixes", false, "an outcome may stop anywhere, so runs that never end count too")
	fs.Var(&f.within, "within", "only outcomes that match `PATTERN`, such as 'login .*'")
	fs.Var(&f.outside, "outside", "only outcomes that do not match `PATTERN`, such as '(open close)*'")
}

func (f *schemeFlags) addMode(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.BoolVar(&f.full, "full", false, "run to the fixpoint: no early stop, no shortcut")
	fs.BoolVar(&f.max, "max", false, "work out the exact maximum, with no budget but --timeout and --max-memory")
	fs.BoolVar(&f.exact, "exact", false, "use the paper's type system, with no pruning beyond 0-CFA")
	fs.BoolVar(&f.assumeSafe, "assume-safe", false, `report "bounded" where only safety is missing`)
}

func (f *schemeFlags) addLimits(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.DurationVar(&f.timeout, "timeout", 0, "give up on a scheme after this `time`, such as 30s or 5m")
	fs.Var(&f.maxMemory, "max-memory", "give up on a scheme that needs more memory than `size`, such as 4GiB")
}

// addJobs registers --jobs. add leaves it out, as a batch has a --jobs of its own.
func (f *schemeFlags) addJobs(cmd *cobra.Command) { f.jobs.add(cmd) }

// addStore registers --db.
func (f *schemeFlags) addStore(cmd *cobra.Command) {
	cmd.Flags().Var((*folderName)(&f.store), "db", "keep derived facts in the folder `DIR`, and resume from them; near --max-memory, facts move there")
	cobra.CheckErr(cmd.MarkFlagDirname("db"))
	f.notice = func(message string) { printError(cmd, errors.New(message)) }
}

// options checks the flags against each other and returns what they ask for.
func (f *schemeFlags) options() (check.Options, error) {
	switch {
	case f.count != nil && len(f.count) == 0, f.each != nil && len(f.each) == 0:
		// An empty shell variable must not quietly turn into another question.
		return check.Options{}, usagef("--count and --each need at least one terminal")
	case f.count != nil && f.each != nil:
		return check.Options{}, usagef("--count and --each exclude each other")
	case f.timeout < 0:
		return check.Options{}, usagef("--timeout must not be negative")
	}
	if _, err := f.selection().Compile(); err != nil {
		return check.Options{}, err
	}
	return check.Options{
		Count: f.count, Each: f.each, Tree: f.tree,
		Prefixes: f.prefixes, Within: string(f.within), Outside: string(f.outside),
		Full: f.full, Max: f.max, Exact: f.exact, AssumeSafe: f.assumeSafe, Strict: f.strict,
		Timeout: f.timeout, MaxMemory: int64(f.maxMemory),
		Jobs: int(f.jobs), Store: f.store, Notice: f.notice,
	}, nil
}

func (f *schemeFlags) selection() words.Selection {
	return words.Selection{Prefixes: f.prefixes, Within: string(f.within), Outside: string(f.outside)}
}

// pattern is a flag value that an empty shell variable does not switch off, and that
// a second use does not quietly replace.
type pattern string

func (p *pattern) Type() string   { return "pattern" }
func (p *pattern) String() string { return string(*p) }

func (p *pattern) Set(text string) error {
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("the pattern is empty")
	case *p != "":
		return errors.New("the flag takes one pattern only")
	}
	*p = pattern(text)
	return nil
}

// nameList is a flag value of names between commas, which may be repeated.
// pflag's own sets up a CSV writer for each such flag at every start.
type nameList []string

func (l *nameList) Type() string   { return "names" }
func (l *nameList) String() string { return strings.Join(*l, ",") }

func (l *nameList) Set(text string) error {
	names := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	*l = append(append(nameList{}, *l...), names...) // not nil, even with no names
	return nil
}

// folderName is a flag value that an empty shell variable does not switch off.
type folderName string

func (n *folderName) Type() string   { return "folder" }
func (n *folderName) String() string { return string(*n) }

func (n *folderName) Set(text string) error {
	if text == "" {
		return errors.New("--db needs a folder")
	}
	*n = folderName(text)
	return nil
}

// byteSize is a flag value such as 512MiB or 4GB.
type byteSize int64

func (b *byteSize) Type() string   { return "size" }
func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }

func (b *byteSize) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n > math.MaxInt64 {
		return errors.New("want a size such as 512MiB or 4GiB")
	}
	*b = byteSize(n)
	return nil
}

// count is a flag value that is a natural number of any size.
type count struct{ n *big.Int }

func (c *count) Type() string { return "number" }

func (c *count) String() string {
	if c.n == nil {
		return ""
	}
	return c.n.String()
}

func (c *count) Set(text string) error {
	n, ok := new(big.Int).SetString(text, 10)
	if !ok || n.Sign() < 0 {
		return errors.New("want a whole number that is not negative")
	}
	c.n = n
	return nil
}
