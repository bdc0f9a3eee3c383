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
// normal form. The error is an ErrorList, or that of ctx. The Scheme keeps text,
// to find places and names in it, so text must not be changed afterwards.
func Read(ctx context.Context, file string, text []byte, opts Options) (*Scheme, error) {
	return read(ctx, file, text, opts, Editing{KeepsText: true})
}

func read(ctx context.Context, file string, text []byte, opts Options, editing Editing) (*Scheme, error) {
	var s *Scheme
	err := withReader(ctx, file, text, func(r *reader) {
		r.parse(opts.Jobs)
		r.resolve()
		table := newSortTable()
		sorts := r.inferSorts(&table)
		if len(r.faults) > 0 {
			return
		}
		reach := r.markReachable()
		r.checkRanges(sorts)
		r.applyOptions(opts)
		r.requireWords(opts)
		if len(r.faults) == 0 {
			s = r.assemble(sorts, reach, opts, editing)
			s.File = file
		}
	})
	return s, err
}

// reader is the state that the stages of Read share.
type reader struct {
	ctx      context.Context
	text     []byte
	encoding source.Encoding
	syntax   syntax
	format   format
	// partial says that only an excerpt is read. At any fault the whole text is
	// read afresh, to word it.
	partial           bool
	faults            []fault
	work              int // since ctx was last looked at
	growth, maxGrowth int // what lifting and eta-expansion have added, and may add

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
	// doubtful is an integer that may be such a one, or nil.
	doubtful *integer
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
	if err := ctx.Err(); err != nil {
		return err
	}
	text, encoding := source.Decode(data)
	if max(len(data), len(text)) > MaxBytes {
		return tooLarge(file)
	}
	r := newReader(ctx, text, rulesIn(text))
	r.encoding = encoding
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

// rulesIn estimates the rules in text, to size tables in advance. Each has a period.
func rulesIn(text []byte) int { return min(bytes.Count(text, []byte{'.'}), len(text)/8, maxRules) + 1 }

// newReader returns a reader with room for about so many rules.
func newReader(ctx context.Context, text []byte, rules int) *reader {
	names := rules + rules/8 + 32
	r := &reader{
		ctx:          ctx,
		text:         text[:len(text):len(text)],
		terminalsEnd: none,
		maxGrowth:    maxGrowth(len(text)),
		names:        newNames(names),
		symbols:      make([]symbol, 0, names),
		rules:        make([]nonterminal, 0, rules+rules/64+8),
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
func (r *reader) show(n name) string { return shown(r.names.spelling(n)) }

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
	if r.growth += n; r.growth > r.maxGrowth {
		r.fatalf(at, "lambda lifting, _case and eta-expansion would add more than the limit of %d parameters and arguments", r.maxGrowth)
	}
	r.worked(n)
}

// errorf records a fault; reading goes on, to find more.
func (r *reader) errorf(at int32, format string, args ...any) {
	if r.partial {
		readAfresh()
	}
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
func (r *reader) lineOf(at int32) int32 {
	if r.partial {
		return 0 // at may be in another piece of the text, and the message is not shown
	}
	return locate(source.NewLocator(r.text), at).Line
}
