package repl

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"infsat-dl/check"
	"infsat-dl/datalog"
	"infsat-dl/internal/evidence/shorthand"
	"infsat-dl/internal/report"
)

// defaultDepth shows a rule's body and those of the rules that it uses, on most screens.
const defaultDepth = 6

// shownRises is how many of the places where a value rises are listed below a tree.
const shownRises = 5

// explainRequest is the argument of :explain, taken apart.
type explainRequest struct {
	fact    string
	options check.ExplainOptions
	types   bool
}

func parseExplain(argument string) (explainRequest, error) {
	request := explainRequest{fact: strings.TrimSuffix(argument, "."), options: check.ExplainOptions{Depth: defaultDepth}}
	for {
		at := strings.LastIndexFunc(request.fact, unicode.IsSpace)
		word := request.fact[at+1:]
		switch depth, err := strconv.Atoi(word); {
		case at >= 0 && word == "--types":
			request.types = true
		case at >= 0 && word == "--all":
			request.options.Unproductive = true
		case strings.HasPrefix(word, "--") || strings.HasPrefix(request.fact, "--"):
			return request, errors.New("the flags are --types and --all, and they come after the fact")
		case at < 0 || err != nil:
			if !strings.Contains(request.fact, "(") {
				request.fact = "typed(" + datalog.Quote(bareName(request.fact)) + ", _, _)"
			}
			return request, nil
		case depth < 0:
			return request, errors.New("the depth cannot be negative")
		default:
			request.options.Depth = depth
		}
		request.fact = strings.TrimSpace(request.fact[:at])
	}
}

func (r *repl) explain(ctx context.Context, argument string) error {
	request, err := parseExplain(argument)
	if err != nil {
		return err
	}
	goal, err := check.ParseQuery("input", request.fact, &r.rules)
	if err != nil {
		return err
	}
	r.noteIncomplete()
	x, err := r.session.Explain(ctx, goal, request.options)
	if err != nil {
		return err
	}
	style, named, anyCut := report.TreeStyle{Width: r.width(), Names: &r.typeNames, Types: request.types}, r.typeNames.Len(), false
	if !request.types { // without them, these would look like repeats
		found := len(x.Derivations)
		x.Derivations = slices.CompactFunc(x.Derivations, func(a, b check.Derivation) bool { return sameTerms(a.Root, b.Root) })
		x.More += found - len(x.Derivations)
	}
	for i, derivation := range x.Derivations {
		if i > 0 {
			r.println("")
		}
		lines, cut := style.Tree(derivation.Root)
		if rises := derivation.Rises; hidesARise(derivation.Root) && len(rises) > 0 {
			lines = append(append(lines, "The value rises in:"), style.Rises(rises[:min(len(rises), shownRises)])...)
			if len(rises) > shownRises {
				lines = append(lines, "  and in "+report.Count(len(rises)-shownRises, "more term"))
			}
		}
		for _, line := range lines {
			r.println(line)
		}
		anyCut = anyCut || cut
	}
	if anyCut {
		r.printWrapped("… marks premises that are left out; :help explain says how to see them.")
	}
	if x.More > 0 {
		r.printWrapped(report.Count(x.More, "more matching fact") + " not shown; give more of the values to choose among them.")
	}
	r.noteTypeNames(named)
	return nil
}

// sameTerms reports whether two trees differ in their types at most.
func sameTerms(a, b *check.Step) bool {
	return a.Subject == b.Subject && a.Value == b.Value && slices.EqualFunc(a.Premises, b.Premises, sameTerms)
}

// hidesARise reports whether a step with a positive value has its premises left out.
func hidesARise(step *check.Step) bool {
	return step.Cut && step.Value != "0" || slices.ContainsFunc(step.Premises, hidesARise)
}

// noteTypeNames says how to read the names of types, when the first ones have just been given.
func (r *repl) noteTypeNames(before int) {
	if before == 0 && r.typeNames.Len() > 0 {
		r.printWrapped(shorthand.Name(1) + " and the like stand for long types; :types 1 spells that one out.")
	}
}

func (r *repl) types(ctx context.Context, argument string) error {
	name := bareName(argument)
	if number, ok := r.typeNames.Lookup(name); ok {
		r.defineType(number)
		return nil
	} else if _, err := strconv.Atoi(strings.TrimPrefix(name, "τ")); err == nil {
		return fmt.Errorf("no type has been given the name %.20s", name)
	}
	if _, err := r.session.Nonterminal(name); err != nil {
		return err
	}
	goal, err := check.ParseQuery("input", "typed("+datalog.Quote(name)+", Letters, Type)", nil)
	if err != nil {
		return err
	}
	answers, err := r.session.Query(ctx, goal)
	if err != nil {
		return err
	}
	named := r.typeNames.Len()
	for i, row := range answers.Rows {
		// A type that fits stays whole, so that it can be pasted into a goal.
		wide := utf8.RuneCountInString(row[1])+max(len("Letters"), len(row[0])+2)+len(`  ""`) > r.width()
		if wide && (r.rows == 0 || i < r.rows) {
			row[1] = r.typeNames.Type(row[1])
		}
	}
	err = r.showAnswers(ctx, answers)
	r.noteTypeNames(named)
	return err
}

// defineType prints the definition of a type's name, and of the names that it rests on.
func (r *repl) defineType(number int) {
	queue, queued := []int{number}, map[int]bool{number: true}
	for i := 0; i < len(queue); i++ {
		if i == r.rows && r.rows > 0 {
			r.printf("… and the definitions of %s or more", report.Count(len(queue)-i, "name"))
			return
		}
		definition, uses := r.typeNames.Definition(queue[i])
		r.printWrapped(shorthand.Name(queue[i]) + " = " + definition)
		for _, used := range uses {
			if !queued[used] {
				queue, queued[used] = append(queue, used), true
			}
		}
	}
}

func (r *repl) printWrapped(text string) {
	for _, line := range report.Wrap(text, r.width(), "    ") {
		r.println(line)
	}
}
