package repl

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

func (r *repl) set(ctx context.Context, rule string) error {
	return r.edit(ctx, ":set "+source.Clip(strings.Join(strings.Fields(rule), " "), 60), func(ctx context.Context) (*check.Result, error) {
		return r.session.SetRule(ctx, rule)
	})
}

func (r *repl) terminal(ctx context.Context, declaration string) error {
	text, err := scheme.SetTerminal(r.current.text, declaration)
	if err != nil {
		return err
	}
	return r.edit(ctx, ":terminal "+source.Clip(declaration, 60), func(ctx context.Context) (*check.Result, error) {
		return r.session.Check(ctx, r.current.path, text)
	})
}

func (r *repl) drop(ctx context.Context, name string) error {
	name = bareName(name)
	return r.edit(ctx, ":drop "+name, func(ctx context.Context) (*check.Result, error) { return r.session.DropRule(ctx, name) })
}

// edit moves on to the version that apply makes of the session's.
func (r *repl) edit(ctx context.Context, madeBy string, apply func(context.Context) (*check.Result, error)) error {
	v, adopted := r.current, false
	v.madeBy, v.edit = madeBy, apply
	err := r.advance(ctx, v, func() { adopted = true })
	if err != nil && !adopted {
		return fmt.Errorf("%w\nthe scheme is as it was", err)
	}
	return err
}

// shownChanges is how many gained or lost typings are listed after an edit.
const shownChanges = 5

func (r *repl) reportChange(was *check.Result, before *check.Typings) {
	verdict := "The verdict is the same."
	if was.Verdict != r.result.Verdict {
		verdict = fmt.Sprintf("The verdict was %s.", was.Verdict)
	} else if was.Max != r.result.Max && was.Max != "" {
		verdict = fmt.Sprintf("The largest count was %s.", source.Clip(was.Max, 40))
	}
	gained, lost := r.typings.Without(before), before.Without(r.typings)
	r.printf("%s Facts: %s derived, %s reused. Typings: %s gained, %s lost.", verdict,
		humanize.Comma(r.result.Stats.Derived), humanize.Comma(r.result.Stats.Reused),
		humanize.Comma(int64(len(gained))), humanize.Comma(int64(len(lost))))
	named := r.typeNames.Len()
	r.listTypings("+", gained)
	r.listTypings("-", lost)
	r.noteTypeNames(named)
}

func (r *repl) listTypings(sign string, rows []check.Typing) {
	for _, row := range rows[:min(len(rows), shownChanges)] {
		r.printf(`  %s typed("%s", "%s", "%s")`, sign, row.Nonterminal, row.Letters, r.typeNames.Type(row.Type))
	}
	if len(rows) > shownChanges {
		r.printf("  %s … and %s more", sign, humanize.Comma(int64(len(rows)-shownChanges)))
	}
}

// checkEdit makes an edit in the session, and returns its result and the new text.
func (r *repl) checkEdit(ctx context.Context, apply func(context.Context) (*check.Result, error)) (*check.Result, []byte, error) {
	// A store's failure may have left the session at a version that was not adopted.
	if !bytes.Equal(r.session.Text(), r.current.text) {
		if result, err := r.session.Check(ctx, r.current.path, r.current.text); err != nil || result.Rules == 0 {
			return result, nil, err
		}
	}
	result, err := apply(ctx)
	if err != nil || result.Rules == 0 {
		return result, nil, err
	}
	edited := r.session.Text()
	text := keepComments(r.current.text, edited)
	if len(text) != len(edited) {
		// The comments move the lines, but the work was that of the edit.
		work := result.Stats
		if result, err = r.session.Check(ctx, r.current.path, text); err == nil {
			result.Stats = work
		}
	}
	return result, text, err
}
