package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence/shorthand"
)

// TreeStyle says how derivations are drawn.
type TreeStyle struct {
	Width int              // of the widest line, in characters
	Names *shorthand.Names // for long types
	// Types shows the type and the environment of each term.
	Types bool
}

const (
	// shortestText is the least that a line keeps of its term, however deep it is.
	shortestText = 12
	// widestValue keeps a huge count from taking the room of the terms.
	widestValue = 24
)

// row is a line of a tree. To fit, its environment is cut first, and then its text.
type row struct{ value, branches, environment, text, notes string }

// Tree draws a derivation with each step above its premises, and the values in the
// margin. It also reports whether any premises were cut.
func (s TreeStyle) Tree(root *check.Step) (lines []string, cut bool) {
	var rows []row
	if root.Value != "" {
		rows = append(rows, row{value: "value"})
	}
	var draw func(step *check.Step, first, rest string)
	draw = func(step *check.Step, first, rest string) {
		rows, cut = append(rows, row{step.Value, first, s.environment(step), s.text(step), notes(step)}), cut || step.Cut
		for i, premise := range step.Premises {
			if i < len(step.Premises)-1 {
				draw(premise, rest+"├─ ", rest+"│  ")
			} else {
				draw(premise, rest+"└─ ", rest+"   ")
			}
		}
	}
	draw(root, "", "")
	return s.layOut(rows), cut
}

// Rises lists steps at which a value rises, with their lines.
func (s TreeStyle) Rises(steps []*check.Step) []string {
	var rows []row
	for _, step := range steps {
		where := "  " + step.Nonterminal
		if step.Line > 0 {
			where += fmt.Sprintf(" (line %d)", step.Line)
		}
		rows = append(rows, row{text: where + ": " + step.Subject, notes: rise(step)})
	}
	return s.layOut(rows)
}

func (s TreeStyle) environment(step *check.Step) string {
	if !s.Types {
		return ""
	}
	return s.Names.Environment(step.Environment)
}

func (s TreeStyle) text(step *check.Step) string {
	switch {
	case step.Letters != "" && s.Types:
		return fmt.Sprintf("%s : (%s, %s)", step.Subject, step.Letters, s.Names.Type(step.Type))
	case step.Letters != "":
		// The type tells the typings of one nonterminal apart.
		return step.Subject + " : " + s.Names.Type(step.Type)
	case step.Type != "" && s.Types:
		return fmt.Sprintf("⊢ %s : %s", step.Subject, s.Names.Type(step.Type))
	}
	return step.Subject
}

func notes(step *check.Step) string {
	text := rise(step)
	if step.Uses > 1 {
		text += fmt.Sprintf("  ×%d", step.Uses)
	}
	if step.Letters != "" && step.Line > 0 {
		text += fmt.Sprintf("  (line %d)", step.Line)
	}
	if step.Target {
		text += "  ◀ the edge leads here"
	}
	if step.Repeated {
		text += "  as above"
	} else if step.Cut {
		text += "  …"
	}
	return text
}

func rise(step *check.Step) string {
	text := ""
	if step.Counts != "" {
		text += "  ▲ counts " + step.Counts
	}
	if len(step.Duplicates) > 0 {
		text += "  ▲ duplicates " + strings.Join(step.Duplicates, " and ")
	}
	return text
}

func (s TreeStyle) layOut(rows []row) []string {
	margin := 0
	for i := range rows {
		if value := rows[i].value; len(value) > widestValue && strings.Trim(value, "0123456789") == "" {
			rows[i].value = "about " + scientific(value)
		}
		rows[i].value = fit(rows[i].value, min(s.Width/3, 2*widestValue))
		margin = max(margin, width(rows[i].value))
	}
	lines := make([]string, len(rows))
	for i, r := range rows {
		if margin > 0 {
			lines[i] = fmt.Sprintf("%*s  ", margin, r.value)
		}
		room, notes := s.Width-width(lines[i]), source.Escape(r.notes)
		// A very deep step gives up its outermost branches before its term.
		branches := []rune(r.branches)
		if over := len(branches) + shortestText + width(notes) - room; over > 0 && len(branches) > 4 {
			branches = append([]rune("⋯"), branches[min(over+1, len(branches)-3):]...)
		}
		room = max(shortestText, room-len(branches)-width(notes))
		text := source.Escape(r.text)
		if r.environment != "" {
			text = fit(source.Escape(r.environment), room-width(text)-1) + " " + text
		}
		text = fit(text, room)
		lines[i] = fit(strings.TrimRight(lines[i]+string(branches)+text+notes, " "), s.Width)
	}
	return lines
}

func width(text string) int { return utf8.RuneCountInString(text) }

// fit cuts text to a number of characters, and marks the cut.
func fit(text string, room int) string {
	if width(text) <= room {
		return text
	}
	return string([]rune(text)[:max(room-len("..."), 0)]) + "..."
}

// Wrap breaks text between words into lines that fit a width, and indents all but the first.
func Wrap(text string, room int, indent string) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last < 0 {
			lines = append(lines, word)
		} else if width(lines[last])+1+width(word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return lines
}
