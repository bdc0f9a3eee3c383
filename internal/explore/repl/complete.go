package repl

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/explore/query"
)

// completer offers what may stand at the end of some text, given the word there.
type completer func(r *repl, word string) []string

// complete returns a line in three parts, with choices for the word before the
// cursor, which is counted in characters.
func (r *repl) complete(line string, cursor int) (head string, choices []string, tail string) {
	runes := []rune(line)
	before, tail := string(runes[:cursor]), string(runes[cursor:])
	offer, isInWord := (*repl).inGoal, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || strings.ContainsRune("_'/", c) }
	name, _, isCommand := splitCommand(before)
	quoted := strings.Count(query.Code(before), `"`)%2 == 1
	switch c, _ := lookUp(name); {
	case strings.HasPrefix(before, ":") && !strings.Contains(before, " "):
		offer = (*repl).commandNames
	case isCommand && c != nil && c.takesFile:
		offer, isInWord = (*repl).files, func(c rune) bool { return c != ' ' }
	case quoted:
		offer = (*repl).quotedNonterminals
	case isCommand && c != nil:
		offer = c.complete
	}
	head = strings.TrimRightFunc(before, isInWord)
	word := before[len(head):]
	if offer != nil {
		choices = slices.DeleteFunc(offer(r, word), func(choice string) bool {
			return !strings.HasPrefix(choice, word) || source.Escape(choice) != choice
		})
	}
	slices.Sort(choices)
	return head, slices.Compact(choices), tail
}

func (*repl) commandNames(string) (names []string) {
	for _, c := range commands() {
		names = append(names, c.name+" ")
	}
	return names
}

func (r *repl) nonterminals(string) []string { return slices.Collect(r.session.Nonterminals()) }

func (r *repl) quotedNonterminals(word string) []string { return suffixed(r.nonterminals(word), `"`) }

func (r *repl) ownRelations(string) (names []string) {
	for _, relation := range r.rules.Relations() {
		names = append(names, relation.Name)
	}
	return names
}

func (r *repl) relationNames(word string) []string {
	names := r.ownRelations(word)
	for _, relation := range r.session.Relations() {
		names = append(names, relation.Name)
	}
	return names
}

func (r *repl) inGoal(word string) []string { return suffixed(r.relationNames(word), "(") }

func (r *repl) explainable(word string) []string {
	return slices.Concat(r.nonterminals(word), suffixed(append(r.ownRelations(word), "typed", "judged", "edge"), "("))
}

func (r *repl) topics(word string) []string { return append(r.commandNames(word), "goals") }

func (*repl) limitNames(string) []string { return []string{"rows ", "nodes ", "time ", "memory "} }

func (*repl) files(word string) (paths []string) {
	dir, base := filepath.Split(word)
	found, _ := os.ReadDir(filepath.Clean(dir)) // what cannot be listed is not offered
	for _, entry := range found {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, ".") && base == "":
		case entry.IsDir():
			paths = append(paths, dir+name+string(filepath.Separator))
		default:
			paths = append(paths, dir+name)
		}
	}
	return paths
}

func suffixed(words []string, suffix string) []string {
	for i := range words {
		words[i] += suffix
	}
	return words
}
