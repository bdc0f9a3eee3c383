package repl

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

func (r *repl) set(ctx context.Context, rule string) error {
	text, err := scheme.SetRule(r.current.text, rule)
	if err != nil {
		return err
	}
	return r.edit(ctx, text, ":set "+source.Clip(strings.Join(strings.Fields(rule), " "), 60))
}

func (r *repl) terminal(ctx context.Context, declaration string) error {
	text, err := scheme.SetTerminal(r.current.text, declaration)
	if err != nil {
		return err
	}
	return r.edit(ctx, text, ":terminal "+source.Clip(declaration, 60))
}

func (r *repl) drop(ctx context.Context, name string) error {
	name = bareName(name)
	text, err := scheme.DropRule(r.current.text, name)
	if err != nil {
		return err
	}
	return r.edit(ctx, text, ":drop "+name)
}

func (r *repl) edit(ctx context.Context, text []byte, madeBy string) error {
	v, adopted := r.current, false
	v.text, v.madeBy = keepComments(v.text, text), madeBy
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
