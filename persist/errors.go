package persist

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"syscall"
)

// The kinds of Error, for errors.Is.
var (
	ErrNotStore    = errors.New("not a store")
	ErrNewerFormat = errors.New("the store has a newer format")
	ErrLocked      = errors.New("the store is in use by another process")
	ErrDamaged     = errors.New("the store is damaged")
	ErrFull        = errors.New("the disk is full")
	ErrUnusable    = errors.New("the store cannot be used") // any other failure of the system
)

// Error is trouble with a store.
type Error struct {
	Dir   string
	Kind  error // one of the Err variables
	Cause error
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s: %v: %v", e.Dir, e.Kind, e.Cause)
	if e.Kind == ErrDamaged {
		text += "; look into it with 'infsat-dl db verify', or empty it with 'infsat-dl db drop'"
	}
	return text
}

// Unwrap returns the kind and the cause.
func (e *Error) Unwrap() []error { return []error{e.Kind, e.Cause} }

func (f *folder) errorf(kind error, format string, args ...any) error {
	return &Error{f.dir, kind, fmt.Errorf(format, args...)}
}

func (f *folder) damaged(format string, args ...any) error {
	return f.errorf(ErrDamaged, format, args...)
}

// classify turns err into an Error, of the given kind unless the system is to
// blame. Badger's wrapping defeats errors.Is, so this goes by the text.
func (f *folder) classify(err, kind error) error {
	if err == nil || errors.As(err, new(*Error)) {
		return err
	}
	for errno, blamed := range map[syscall.Errno]error{
		syscall.ENOSPC: ErrFull, syscall.EDQUOT: ErrFull, syscall.EFBIG: ErrFull,
		syscall.EACCES: ErrUnusable, syscall.EPERM: ErrUnusable, syscall.EROFS: ErrUnusable,
		syscall.EMFILE: ErrUnusable, syscall.ENOMEM: ErrUnusable, syscall.ENODEV: ErrUnusable,
	} {
		if strings.Contains(err.Error(), errno.Error()) {
			kind = blamed
		}
	}
	if line, _, cut := strings.Cut(err.Error(), "\n"); cut {
		err = errors.New(line)
	}
	return &Error{f.dir, kind, err}
}

// Op is a step of a store's work that can fail.
type Op string

// The steps.
const (
	OpLock   Op = "lock"   // take the folder's lock
	OpCreate Op = "create" // mark the folder as a store
	OpOpen   Op = "open"   // open a database
	OpRead   Op = "read"   // read a key or a range
	OpWrite  Op = "write"  // buffer a value
	OpFlush  Op = "flush"  // write the buffer out
	OpCommit Op = "commit" // replace an entry
	OpSwitch Op = "switch" // put a new database in the old one's place
	OpRemove Op = "remove" // delete an old database
	OpClose  Op = "close"  // close a database
)

type faultKey struct{}

// WithFault is for tests. A store opened under the returned context calls
// fault before each step, and the step fails if fault returns an error.
func WithFault(ctx context.Context, fault func(Op) error) context.Context {
	return context.WithValue(ctx, faultKey{}, fault)
}

// do takes one step. Badger panics on some kinds of damage, so that is caught here.
func (f *folder) do(op Op, step func() error) (err error) {
	if f.fault != nil {
		if err := f.fault(op); err != nil {
			return f.classify(err, ErrUnusable)
		}
	}
	defer func() {
		if recover() != nil {
			err = f.damaged("one of its files is malformed")
		}
	}()
	return f.classify(step(), ErrUnusable)
}
