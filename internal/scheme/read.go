package scheme

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"infsat-dl/internal/base/source"
)

// Read parses text, in InfSat's or HorSat's syntax, checks it and returns its
// normal form. The error is an ErrorList, or that of ctx. The Scheme keeps no
// reference to text.
func Read(ctx context.Context, file string, text []byte, opts Options) (*Scheme, error) {
	var s *Scheme
	err := withReader(ctx, file, text, func(r *reader) {
		r.parse()
		r.resolve()
		sorts := r.inferSorts()
		if len(r.faults) > 0 {
			return
		}
		recursive := r.markReachable()
		r.checkRanges(sorts)
		letters := r.applyOptions(opts)
		if len(r.faults) > 0 {
			return
		}
		s = r.build(sorts)
		s.File, s.Letters, s.Recursive = file, letters, s.Recursive || recursive
		s.warnings = r.findWarnings(s, opts)
	})
	return s, err
}

// reader is the state that the stages of Read share.
type reader struct {
	ctx      context.Context
	text     []byte
	encoding source.Encoding
	format   format
	faults   []fault
	work     int // since ctx was last looked at
	growth   int // what lifting and eta-expansion may still add

	names        names
	symbols      []symbol // by name
	rules        []nonterminal
	definitions  []definition
	params       []name
	terminals    []terminal
	integers     []integer
	written      int // definitions in the file
	terms        int // in all bodies
	usedCount    int32
	grammarEnd   int32 // the offset of "End." or "%ENDG"
	terminalsEnd int32 // the offset of the "End." of the declarations, or none
	// mayGetStuck says that some _case may meet an integer that it has no branch for.
	mayGetStuck bool
	warnings    []notice
}

// fault is an Error whose place is still an offset, or none.
type fault struct {
	at      int32
	message string
}

// bailout unwinds the stages when reading cannot go on. It never leaves the package.
type bailout struct{ err error }

// withReader runs stages on a new reader and returns what went wrong.
func withReader(ctx context.Context, file string, data []byte, stages func(*reader)) (err error) {
	if len(data) > MaxBytes {
		return tooLarge(file)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	r := newReader(ctx, data)
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case bailout:
			err = stop.err
		default:
			panic(stop)
		}
		if err == nil && len(r.faults) > 0 {
			err = r.errorList(file)
		}
	}()
	stages(r)
	return nil
}

func newReader(ctx context.Context, data []byte) *reader {
	text, encoding := source.Decode(data)
	// Each rule has a period, so counting those sizes the tables in advance.
	rules := min(bytes.Count(text, []byte{'.'}), len(text)/8, MaxRules) + 1
	names := rules + rules/4 + 32
	r := &reader{
		ctx:          ctx,
		text:         text[:len(text):len(text)],
		encoding:     encoding,
		terminalsEnd: none,
		growth:       spareGrowth + len(text),
		names:        newNames(names),
		symbols:      make([]symbol, 0, names),
		rules:        make([]nonterminal, 0, rules),
		definitions:  make([]definition, 0, rules),
		params:       make([]name, 0, min(len(text)/16, 8*rules)),
	}
	for range r.names.len() {
		r.symbols = append(r.symbols, symbol{none, none, none})
	}
	return r
}

func (r *reader) intern(word []byte) name {
	n := r.names.intern(word)
	if int(n) == len(r.symbols) {
		r.symbols = append(r.symbols, symbol{none, none, none})
	}
	return n
}

// show returns a name for use in a message.
func (r *reader) show(n name) string { return source.Clip(r.names.spelling(n), 80) }

// worked counts steps, and now and then stops if the context is done.
func (r *reader) worked(steps int) {
	if r.work += steps; r.work > 1<<16 {
		r.checkContext()
	}
}

func (r *reader) checkContext() {
	r.work = 0
	if err := r.ctx.Err(); err != nil {
		panic(bailout{err})
	}
}

// grow accounts for parameters or arguments that the file does not spell out.
func (r *reader) grow(at int32, n int) {
	if r.growth -= n; r.growth < 0 {
		r.fatalf(at, "lambda lifting, _case and eta-expansion would add more than the limit of %d parameters and arguments", spareGrowth+len(r.text))
	}
	r.worked(n)
}

// errorf records a fault; reading goes on, to find more.
func (r *reader) errorf(at int32, format string, args ...any) {
	if len(r.faults) == maxErrors {
		r.faults = append(r.faults, fault{none, fmt.Sprintf("stopped after %d errors", maxErrors)})
		panic(bailout{})
	}
	r.faults = append(r.faults, fault{at, fmt.Sprintf(format, args...)})
}

// fatalf records a fault and ends the reading.
func (r *reader) fatalf(at int32, format string, args ...any) {
	r.errorf(at, format, args...)
	panic(bailout{})
}

func (r *reader) errorList(file string) ErrorList {
	// As unsigned numbers, faults with no place come last.
	slices.SortStableFunc(r.faults, func(a, b fault) int { return cmp.Compare(uint32(a.at), uint32(b.at)) })
	locator := source.NewLocator(r.text)
	list := make(ErrorList, len(r.faults))
	for i, f := range r.faults {
		list[i] = &Error{File: file, Message: f.message}
		if f.at != none {
			list[i].Pos = locate(locator, f.at)
			list[i].Excerpt, list[i].caret = source.Excerpt(r.text, int(f.at))
		}
	}
	return list
}

func locate(l *source.Locator, at int32) Pos {
	line, column := l.Locate(int(at))
	return Pos{int32(line), int32(column)}
}

// lineOf is for messages only: it reads the text from the start.
func (r *reader) lineOf(at int32) int32 { return locate(source.NewLocator(r.text), at).Line }
