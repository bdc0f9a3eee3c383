package page

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/analysis/derivation"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/witness"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/scheme"
)

// The bytes that each part of a check's page may take. With the rest, they come to less than 5 MB.
const (
	sourceBudget = 1_400_000
	stepsBudget  = 1_000_000
	searchBudget = 1_000_000
	typesBudget  = 700_000
)

// A path or a cycle can have a million rules. This many at each end are listed, and marked in the source.
const placesAtEachEnd = 12

// Check is the page of one check: its verdict, and the evidence for it.
type Check struct {
	File, Verdict string
	Summary       []string // the grounds for the verdict, in sentences
	Figures       string
	Warnings      []Warning
	Text          []byte // of the file
	Analysis      *analysis.Analysis
	// Witness is an outcome. If it is nil, NoWitness says why.
	Witness   *witness.Outcome
	NoWitness string
}

// Warning is a likely mistake in the scheme.
type Warning struct {
	Message string
	Line    int // 0 if it has no place
}

type checkView struct {
	File, Verdict, Counted, Figures string
	Summary                         []string
	Warnings                        []Warning
	Lassos                          []lassoView
	Source                          listing
	Witness                         witnessView
	// Partial says that the search stopped before it had every typing.
	Partial bool
	Data    checkData
}

// checkData is what the script unfolds and searches.
type checkData struct {
	Trees []tree `json:"trees"`
	Steps []step `json:"steps"`
	index
	// Types holds the definition of each short name, from τ1, as far as there is room.
	Types []string `json:"types"`
}

// lassoView is a cycle, the path to it, and what grows on it.
type lassoView struct {
	Letters     string // only where there are several
	Path, Cycle []stop
	Growth      []stop
}

// stop is a link to a line, or just text where Line is 0.
type stop struct {
	Text string
	Line int32
}

// Write writes the page.
func (c Check) Write(ctx context.Context, w io.Writer) error {
	s := c.Analysis.Scheme()
	view := checkView{
		File: label(c.File), Verdict: c.Verdict, Counted: counted(s), Figures: c.Figures,
		Witness: newWitnessView(c.Witness, c.NoWitness),
	}
	text := newSourceText(c.Text)
	for _, sentence := range c.Summary {
		view.Summary = append(view.Summary, sentenceOf(sentence))
	}
	for _, warning := range c.Warnings {
		view.Warnings = append(view.Warnings, Warning{sentenceOf(warning.Message), warning.Line})
		text.want(warning.Line)
	}
	if err := c.addEvidence(ctx, &view, text); err != nil {
		return err
	}
	view.Source = text.listing(sourceBudget)
	return write(w, "check", view)
}

// addEvidence adds all that comes from the facts, and marks its places in the text.
func (c Check) addEvidence(ctx context.Context, view *checkView, text *sourceText) error {
	a, names := c.Analysis, new(typeNames)
	facts := query.NewFacts(a)
	view.Partial = !facts.Complete()
	g, proof, err := c.derivations(ctx)
	if err != nil {
		return err
	}
	prover, err := facts.Prove(ctx, g)
	if err != nil {
		return err
	}
	steps := newStepTable(prover, names)
	var first []int32 // the rules that the search must have
	if proof != nil {
		for _, l := range proof.Lassos() {
			described, rules := describeLasso(a.Scheme(), proof, l, text)
			view.Lassos, first = append(view.Lassos, described), append(first, rules...)
			steps.addLasso(l, described.Letters)
		}
	} else if start := heaviestStart(a, g); start != derivation.None {
		steps.addTree("", prover.Of(start))
	}
	view.Data.Trees, view.Data.Steps = steps.finish()
	for _, step := range view.Data.Steps {
		text.want(step.Line)
	}
	if view.Data.index, err = newIndex(ctx, a, append(first, steps.rules(a.Scheme())...), names); err != nil {
		return err
	}
	for _, rule := range view.Data.Rules {
		text.want(int(rule.Line))
	}
	view.Data.Types = names.definitions(typesBudget)
	return nil
}

// derivations returns those of the start, and the proof of "unbounded" if there is one.
func (c Check) derivations(ctx context.Context) (*derivation.Graph, *evidence.Proof, error) {
	a := c.Analysis
	if outcome := a.Outcome(); outcome.Unbounded {
		proof, err := evidence.Find(outcome.Growth, outcome.Root)
		return outcome.Growth.Graph, proof, err
	}
	g, err := a.Derivations(ctx, 0, a.Typings(0), derivation.Everything)
	return g, nil, err
}

// heaviestStart returns the start's typing with the most letters. Its typings are the first judgments of g.
func heaviestStart(a *analysis.Analysis, g *derivation.Graph) int32 {
	best, most := int32(derivation.None), -1
	for i := range int32(len(a.Typings(0))) {
		if letters := len(types.Names(g.Scheme, g.Judgments[i].Own)); letters > most {
			best, most = i, letters
		}
	}
	return best
}

// describeLasso lists the rules of a lasso and marks them in the text. It also returns those listed.
func describeLasso(s *scheme.Scheme, proof *evidence.Proof, l evidence.Lasso, text *sourceText) (view lassoView, rules []int32) {
	if len(s.Letters) > 1 {
		view.Letters = label(strings.Join(types.Names(s, l.Letters), " and "))
	}
	list := func(places []evidence.Place, role string) (stops []stop) {
		for i, place := range places {
			switch hidden := len(places) - 2*placesAtEachEnd; {
			case hidden < 2 || i < placesAtEachEnd || i >= placesAtEachEnd+hidden:
				stops, rules = append(stops, stop{label(s.Rules[place.Rule].Name), place.Pos.Line}), append(rules, place.Rule)
				text.markRule(place.Pos, role)
				text.markTerm(place.Pos, headOf(s.TermText(place.Rule, place.Node)), role)
			case i == placesAtEachEnd:
				stops = append(stops, stop{Text: fmt.Sprintf("%d more", hidden)})
			case i < maxMarked:
				text.markRule(place.Pos, role)
			}
		}
		return stops
	}
	path, cycle := proof.Places(l)
	view.Path, view.Cycle = list(path, onPath), list(cycle, onCycle)
	view.Path, view.Cycle = slices.Compact(append(view.Path, view.Cycle[0])), append(view.Cycle, view.Cycle[0])
	for _, cause := range proof.Causes(l) {
		view.Growth, rules = append(view.Growth, stop{sentenceOf("Each round " + cause.Text), cause.Pos.Line}), append(rules, cause.Rule)
		text.markRule(cause.Pos, growing)
		text.markTerm(cause.Pos, s.TermText(cause.Rule, cause.Node), growing)
	}
	return view, rules
}

func headOf(term string) string {
	head, _, _ := strings.Cut(term, " ")
	return head
}

// counted says what is counted.
func counted(s *scheme.Scheme) string {
	if len(s.Letters) > 1 {
		return sentenceOf("each of " + strings.Join(s.Letters, ", "))
	}
	return sentenceOf(strings.ReplaceAll(s.Letters[0], ",", ", "))
}

// label makes a name fit to show, and sentenceOf a message. Either can be of any length.
func label(name string) string      { return source.Escape(source.Clip(name, 200)) }
func sentenceOf(text string) string { return source.Escape(source.Clip(text, 600)) }
