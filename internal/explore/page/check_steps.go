package page

import (
	"encoding/json"
	"strings"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/shorthand"
	"infsat-dl/internal/explore/query"
	"infsat-dl/internal/scheme"
)

// tree is a derivation with a heading.
type tree struct {
	Title string `json:"title"`
	Root  int    `json:"root"`
	Role  string `json:"role,omitempty"` // of its steps that are on the way
}

// step is a query.Step for the script. Premises are shared, so a table of steps can
// hold a tree of any size.
type step struct {
	Subject     string `json:"subject"`
	Letters     string `json:"letters,omitempty"`
	Type        string `json:"type"`
	Environment string `json:"env,omitempty"`
	Line        int    `json:"line,omitempty"`
	Value       string `json:"value"`
	Further     int64  `json:"further,omitempty"` // uses by the step above, beyond one
	Rise        string `json:"rise,omitempty"`
	OnTheWay    bool   `json:"way,omitempty"`
	Closes      bool   `json:"closes,omitempty"` // the cycle
	Premises    []int  `json:"premises,omitempty"`
	Cut         bool   `json:"cut,omitempty"` // there was no room for its premises

	nonterminal string
	premises    []query.Proof
}

// longestWay is how many steps of one path or cycle get room before all others.
const longestWay = 300

// stepTable collects steps within stepsBudget: the paths and cycles first, and then
// what is nearest to them.
type stepTable struct {
	prover  *query.Prover
	names   *typeNames
	trees   []tree
	steps   []step
	numbers map[query.Proof]int
	room    int
}

func newStepTable(prover *query.Prover, names *typeNames) *stepTable {
	return &stepTable{prover: prover, names: names, numbers: map[query.Proof]int{}, room: stepsBudget}
}

func (t *stepTable) addTree(title string, root query.Proof) {
	t.trees = append(t.trees, tree{Title: title, Root: t.add(root)})
}

func (t *stepTable) addLasso(l evidence.Lasso, letters string) {
	if letters != "" {
		letters = ", for " + letters
	}
	whole, round := t.prover.Lasso(l)
	if whole != round {
		t.addWay(tree{Title: "From the start to the cycle" + letters, Role: onPath}, whole)
	}
	t.addWay(tree{Title: "Once round the cycle" + letters, Role: onCycle}, round)
}

func (t *stepTable) addWay(heading tree, root query.Proof) {
	heading.Root = t.add(root)
	t.trees = append(t.trees, heading)
	for at, left := heading.Root, longestWay; at >= 0 && left > 0; left-- {
		t.addPremises(at)
		next := -1
		for _, premise := range t.steps[at].Premises {
			if t.steps[premise].OnTheWay {
				next = premise
			}
		}
		at = next
	}
}

func (t *stepTable) add(proof query.Proof) int {
	if number, ok := t.numbers[proof]; ok {
		return number
	}
	found, premises := t.prover.Expand(proof)
	var rises []string
	if found.Counts != "" {
		rises = append(rises, "counts "+found.Counts)
	}
	if len(found.Duplicates) > 0 {
		rises = append(rises, "duplicates "+strings.Join(found.Duplicates, " and "))
	}
	s := step{
		Subject: sentenceOf(found.Subject), Letters: label(found.Letters), Type: t.names.of(found.Type),
		Environment: t.names.inEnvironment(found.Environment), Line: found.Line, Value: sentenceOf(found.Value),
		Further: found.Uses - 1, Rise: label(strings.Join(rises, ", ")), OnTheWay: proof.OnTheWay(), Closes: found.Target,
		Cut: len(premises) > 0, nonterminal: found.Nonterminal, premises: premises,
	}
	t.room -= sizeOf(s) + (len(found.Type)+len(found.Environment))/typeDiscount
	t.numbers[proof], t.steps = len(t.steps), append(t.steps, s)
	return len(t.steps) - 1
}

// addPremises adds those of a step, unless the room runs out first.
func (t *stepTable) addPremises(at int) {
	if !t.steps[at].Cut {
		return
	}
	var numbers []int
	for _, premise := range t.steps[at].premises {
		if t.room -= len("12345,"); t.room < 0 {
			return
		}
		numbers = append(numbers, t.add(premise))
	}
	t.steps[at].Premises, t.steps[at].Cut = numbers, false
}

// finish fills the room that is left, with the steps of a positive value first.
func (t *stepTable) finish() ([]tree, []step) {
	for _, all := range []bool{false, true} {
		for at := 0; at < len(t.steps) && t.room > 0; at++ {
			if all || t.steps[at].Value != "0" {
				t.addPremises(at)
			}
		}
	}
	return t.trees, t.steps
}

// rules returns the rules that the steps are in, some more than once.
func (t *stepTable) rules(s *scheme.Scheme) []int32 {
	var rules []int32
	for _, step := range t.steps {
		if rule, ok := s.Lookup(step.nonterminal); ok {
			rules = append(rules, rule)
		}
	}
	return rules
}

// sizeOf returns the bytes that a value takes in the page.
func sizeOf[T step | ruleEntry | typingEntry | string](value T) int {
	encoded, _ := json.Marshal(value) // these types always encode
	return len(encoded) + len(",")
}

// typeDiscount bounds time and memory: a type that the page shows only by its name is
// still printed and kept whole, so it is charged at a part of its length.
const typeDiscount = 100

// typeNames shortens types for the page.
type typeNames struct{ names shorthand.Names }

// longestType is in bytes. Even one level of a type can have thousands of requirements.
const longestType = 3000

func prettyType(text string) string {
	return source.Escape(source.Clip(strings.ReplaceAll(text, "->", "→"), longestType))
}

func (n *typeNames) of(typ string) string            { return prettyType(n.names.Type(typ)) }
func (n *typeNames) inEnvironment(env string) string { return prettyType(n.names.Environment(env)) }

// definitions defines the names in their order, as far as room allows. A definition may give more names.
func (n *typeNames) definitions(room int) []string {
	var all []string
	for number := 1; number <= n.names.Len(); number++ {
		definition, _ := n.names.Definition(number)
		definition = prettyType(definition)
		if room -= sizeOf(definition); room < 0 {
			break
		}
		all = append(all, definition)
	}
	return all
}
