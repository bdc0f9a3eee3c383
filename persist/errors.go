package persist

import (
	"errors"
	"fmt"
	"strings"
	"syscall"

	"infsat-dl/internal/base/fault"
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

// ErrNoFacts says that Load found no facts under its key.
var ErrNoFacts = errors.New("no facts are saved under this key")

// Error is trouble with a store.
type Error struct {
	Dir   string
	Kind  error // one of the kinds above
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
	whole := err.Error()
	line, _, cut := strings.Cut(whole, "\n") // the rest may be a stack trace
	for errno, blamed := range map[syscall.Errno]error{
		syscall.ENOSPC: ErrFull, syscall.EDQUOT: ErrFull, syscall.EFBIG: ErrFull,
		syscall.EACCES: ErrUnusable, syscall.EPERM: ErrUnusable, syscall.EROFS: ErrUnusable, syscall.EIO: ErrUnusable,
		syscall.EMFILE: ErrUnusable, syscall.ENFILE: ErrUnusable, syscall.ENOMEM: ErrUnusable, syscall.ENODEV: ErrUnusable,
	} {
		if strings.Contains(whole, errno.Error()) {
			if kind = blamed; !strings.Contains(line, errno.Error()) {
				line += ": " + errno.Error()
			}
		}
	}
	if cut {
		err = errors.New(line)
	}
	return &Error{f.dir, kind, err}
}

// do takes one step. Badger panics on some kinds of damage, so that is caught here.
func (f *folder) do(op fault.Step, step func() error) (err error) {
	if err := fault.Before(f.dir, op); err != nil {
		return f.classify(err, ErrUnusable)
	}
	defer func() {
		if recover() != nil {
			err = f.damaged("one of its files is malformed")
		}
	}()
	return f.classify(step(), ErrUnusable)
}
