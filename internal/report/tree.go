package report

import (
	"fmt"
	"strings"

	"infsat-dl/check"
)

// Tree draws a derivation, each step above its premises. It also reports whether any were cut.
func Tree(root *check.Step) (lines []string, cut bool) {
	var draw func(step *check.Step, first, rest string)
	draw = func(step *check.Step, first, rest string) {
		lines, cut = append(lines, first+label(step)), cut || step.Cut
		for i, premise := range step.Premises {
			if i < len(step.Premises)-1 {
				draw(premise, rest+"├─ ", rest+"│  ")
			} else {
				draw(premise, rest+"└─ ", rest+"   ")
			}
		}
	}
	draw(root, "", "")
	return lines, cut
}

func label(step *check.Step) string {
	text := step.Subject
	switch {
	case step.Letters != "":
		text += fmt.Sprintf(" : %s  [%s, value %s", step.Type, step.Letters, step.Value)
		if step.Line > 0 {
			text += fmt.Sprintf(", line %d", step.Line)
		}
		text += "]"
	case step.Type != "":
		text = strings.TrimSpace(fmt.Sprintf("%s ⊢ %s : %s  [value %s", step.Environment, text, step.Type, step.Value))
		if step.Counts != "" {
			text += ", counts " + step.Counts
		}
		if len(step.Duplicates) > 0 {
			text += ", duplicates " + strings.Join(step.Duplicates, " and ")
		}
		text += "]"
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
