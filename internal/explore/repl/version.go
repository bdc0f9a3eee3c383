package repl

import (
	"bytes"
	"context"
	"reflect"

	"infsat-dl/check"
	"infsat-dl/internal/scheme"
)

// largeScheme is the number of rules from which an edit neither copies the text nor
// compares all typings. Below it, those take some milliseconds.
const largeScheme = 10_000

// version is a text, with the file and the question that it belongs to.
type version struct {
	path    string
	options check.Options
	madeBy  string // the command

	// The text is base with the edits made in turn. Only a large scheme has any edits.
	base  []byte
	edits []ruleEdit
	// commented has the nonterminals of a large scheme with a comment inside their rules.
	commented map[string]bool
}

// ruleEdit replaces the rules of a nonterminal, or drops them if rule is empty.
type ruleEdit struct{ nonterminal, rule string }

func (v version) sameQuestion(other version) bool {
	return v.path == other.path && reflect.DeepEqual(v.options, other.options)
}

// sameText may miss that two texts are the same, if either has edits.
func (v version) sameText(other version) bool {
	return len(v.edits)+len(other.edits) == 0 && bytes.Equal(v.base, other.base)
}

// question keeps the options that facts and verdicts depend on.
func question(o check.Options) check.Options {
	return check.Options{
		Count: o.Count, Each: o.Each, Tree: o.Tree, Prefixes: o.Prefixes, Within: o.Within, Outside: o.Outside,
		Exact: o.Exact, AssumeSafe: o.AssumeSafe, Max: o.Max,
	}
}

// applyEdits makes base the whole text. It reads the scheme once, and derives no facts.
func (v *version) applyEdits(ctx context.Context) error {
	if len(v.edits) == 0 {
		return nil
	}
	document := scheme.NewDocument(scheme.Options{CountNothing: true}, scheme.Editing{InPlace: true})
	if err := document.Update(ctx, v.path, v.base); err != nil {
		return err
	}
	for _, e := range v.edits {
		var err error
		if e.rule == "" {
			err = document.DropRule(ctx, e.nonterminal)
		} else {
			err = document.SetRule(ctx, e.rule)
		}
		if err != nil {
			return err
		}
	}
	v.base, v.edits = document.Text(), nil
	return nil
}

// text returns the whole text of the current version.
func (w *workspace) text(ctx context.Context) ([]byte, error) {
	if len(w.current.edits) > 0 && !w.outOfStep {
		w.current.base, w.current.edits = w.session.Text(), nil
	}
	if err := w.current.applyEdits(ctx); err != nil {
		return nil, err
	}
	return w.current.base, nil
}
