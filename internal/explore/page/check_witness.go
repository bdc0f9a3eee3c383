package page

import "infsat-dl/internal/evidence/witness"

// witnessBudget is the bytes that an outcome may take.
const witnessBudget = 150_000

type witnessView struct {
	Summary string // empty if there is no outcome
	Words   []piece
	Omitted int // words
	Why     string
}

func newWitnessView(outcome *witness.Outcome, why string) witnessView {
	if outcome == nil {
		return witnessView{Why: sentenceOf(why)}
	}
	counted := map[string]bool{}
	for _, t := range outcome.Scheme.Terminals {
		counted[t.Name] = t.Letters != 0
	}
	view, room := witnessView{Summary: sentenceOf(outcome.Summary())}, witnessBudget
	for terminal, word := range outcome.Words() {
		if room < 0 {
			view.Omitted++
			continue
		}
		shown := piece{Text: label(word)}
		if counted[terminal.Name] {
			shown.Role = growing
		}
		view.Words, room = append(view.Words, shown), room-markupBytes-len("&#39;")*len(shown.Text)
	}
	return view
}
