package repl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

func (r *repl) set(ctx context.Context, rule string) error {
	madeBy := ":set " + source.Clip(strings.Join(strings.Fields(rule), " "), 60)
	return r.editRule(ctx, madeBy, ruleEdit{leadingName(rule), rule})
}

func (r *repl) drop(ctx context.Context, name string) error {
	name = bareName(name)
	return r.editRule(ctx, ":drop "+name, ruleEdit{nonterminal: name})
}

func (r *repl) editRule(ctx context.Context, madeBy string, e ruleEdit) error {
	return r.edit(ctx, madeBy, func(ctx context.Context, _ *check.Session, v *version) (*check.Result, error) {
		return r.checkRuleEdit(ctx, v, e)
	})
}

func (r *repl) terminal(ctx context.Context, declaration string) error {
	old, err := r.text(ctx)
	if err != nil {
		return err
	}
	edited, err := scheme.SetTerminal(old, declaration)
	if err != nil {
		return err
	}
	return r.edit(ctx, ":terminal "+source.Clip(declaration, 60), func(ctx context.Context, session *check.Session, v *version) (*check.Result, error) {
		v.base = keepComments(old, edited)
		return r.checkWhole(ctx, session, v)
	})
}

// edit moves on to the version that apply makes of a copy of the current one.
func (r *repl) edit(ctx context.Context, madeBy string, apply checker) error {
	v, adopted := r.current, false
	v.madeBy = madeBy
	err := r.advance(ctx, v, apply, func() { adopted = true })
	if err != nil && !adopted {
		return fmt.Errorf("%w\nthe scheme is as it was", err)
	}
	return err
}

// checkRuleEdit makes an edit in the session, and in v, which is a copy of the current version.
func (w *workspace) checkRuleEdit(ctx context.Context, v *version, e ruleEdit) (*check.Result, error) {
	if w.outOfStep {
		if err := w.restoreSession(ctx); err != nil {
			return nil, err
		}
	}
	apply := func() (*check.Result, error) {
		if e.rule == "" {
			return w.session.DropRule(ctx, e.nonterminal)
		}
		return w.session.SetRule(ctx, e.rule)
	}
	// Only comments inside rules call for the whole text.
	if w.large() && !v.commented[leadingName(e.nonterminal)] && len(comments(e.rule)) == 0 {
		v.edits = append(slices.Clip(v.edits), e)
		return w.moveSession(apply)
	}
	old, err := w.text(ctx)
	if err != nil {
		return nil, err
	}
	result, err := w.moveSession(apply)
	if err != nil || result.Rules == 0 {
		return result, err
	}
	edited := w.session.Text()
	v.base, v.edits, v.commented = keepComments(old, edited), nil, nil
	if len(v.base) != len(edited) {
		// The comments move the lines, but the work was that of the edit.
		work := result.Stats
		if result, err = w.checkWhole(ctx, w.session, v); err == nil {
			result.Stats = work
		}
	}
	return result, err
}

// shownChanges is how many gained or lost typings are listed after an edit.
const shownChanges = 5

// reportChange compares the current version with the one before, whose typings are nil if it was large.
func (r *repl) reportChange(ctx context.Context, was *check.Result, before *check.Typings) (err error) {
	verdict := "The verdict is the same."
	if was.Verdict != r.result.Verdict {
		verdict = fmt.Sprintf("The verdict was %s.", was.Verdict)
	} else if was.Max != r.result.Max && was.Max != "" {
		verdict = fmt.Sprintf("The largest count was %s.", source.Clip(was.Max, 40))
	}
	summary := fmt.Sprintf("%s Facts: %s derived, %s reused.", verdict, humanize.Comma(r.result.Stats.Derived), humanize.Comma(r.result.Stats.Reused))
	if before == nil || r.large() {
		r.println(summary)
		return nil
	}
	if r.typings, err = r.session.Typings(ctx); err != nil {
		return err
	}
	gained, lost := r.typings.Without(before), before.Without(r.typings)
	r.printf("%s Typings: %s gained, %s lost.", summary, humanize.Comma(int64(len(gained))), humanize.Comma(int64(len(lost))))
	named := r.typeNames.Len()
	r.listTypings("+", gained)
	r.listTypings("-", lost)
	r.noteTypeNames(named)
	return nil
}

func (r *repl) listTypings(sign string, rows []check.Typing) {
	for _, row := range rows[:min(len(rows), shownChanges)] {
		r.printf(`  %s typed("%s", "%s", "%s")`, sign, row.Nonterminal, row.Letters, r.typeNames.Type(row.Type))
	}
	if len(rows) > shownChanges {
		r.printf("  %s … and %s more", sign, humanize.Comma(int64(len(rows)-shownChanges)))
	}
}
