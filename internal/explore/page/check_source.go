package page

import (
	"cmp"
	"html/template"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// What a rule or a term is to the verdict. They are the names of CSS classes too.
const (
	onPath  = "path"
	onCycle = "cycle"
	growing = "grows"
)

// precedence lists the roles so that a later one wins.
var precedence = []string{"", onPath, onCycle, growing}

const (
	// maxMarked bounds the rules of one path or cycle that are marked.
	maxMarked = 1000
	// longestRule bounds, in bytes, how far a rule is searched for its end.
	longestRule = 1 << 16
	// longestPiece bounds, in bytes, a piece of a line. A generated file can be all one line.
	longestPiece = 2000
	// markupBytes is about what the tags of a line or a piece take.
	markupBytes = 80
)

// listing is the lines of a file that a page shows.
type listing struct {
	Lines   []lineView
	Omitted int // after the last of them
	Whole   bool
}

type lineView struct {
	Number  int
	Omitted int    // how many lines before it are left out
	Role    string // of its rule
	Grows   bool
	Pieces  []piece
}

// piece is a part of a line or of a witness, marked if it has a role.
type piece struct{ Text, Role string }

type mark struct {
	span
	role string
}

// sourceText is a file, with the marks and the wishes for lines collected so far.
type sourceText struct {
	text   string
	starts []int // of each line, and then the end of the text
	roles  map[int][]string
	marks  map[int][]mark
	wanted []int // lines, the most wanted first
}

func newSourceText(encoded []byte) *sourceText {
	decoded, _ := source.Decode(encoded)
	t := &sourceText{text: string(decoded), starts: []int{0}, roles: map[int][]string{}, marks: map[int][]mark{}}
	for i, c := range decoded {
		if next := i + 1; next == len(decoded) || c == '\n' || c == '\r' && decoded[next] != '\n' {
			t.starts = append(t.starts, next)
		}
	}
	return t
}

func (t *sourceText) lines() int { return len(t.starts) - 1 }

func (t *sourceText) lineOf(offset int) int {
	before, _ := slices.BinarySearch(t.starts, offset+1)
	return min(before, t.lines())
}

// want asks for a line to be shown, should the file not fit whole.
func (t *sourceText) want(line int) {
	if line >= 1 && line <= t.lines() {
		t.wanted = append(t.wanted, line)
	}
}

// ruleAt returns the words of the rule that starts at a place, and its extent.
func (t *sourceText) ruleAt(pos scheme.Pos) ([]span, span) {
	start := t.starts[min(max(int(pos.Line), 1), t.lines())-1]
	for range pos.Column - 1 {
		_, size := utf8.DecodeRuneInString(t.text[start:])
		start += size
	}
	words, end := scanRule(t.text[:min(len(t.text), start+longestRule)], start)
	return words, span{start, end}
}

// markRule gives a role to the lines of the rule that starts at a place.
func (t *sourceText) markRule(pos scheme.Pos, role string) {
	if slices.Contains(t.roles[int(pos.Line)], role) {
		return
	}
	_, rule := t.ruleAt(pos)
	for line := t.lineOf(rule.start); line <= t.lineOf(rule.end); line++ {
		t.roles[line] = append(t.roles[line], role)
		t.want(line)
	}
}

// markTerm marks a term, as the scheme prints it, in the rule that starts at a place.
func (t *sourceText) markTerm(pos scheme.Pos, term, role string) {
	words, _ := t.ruleAt(pos)
	if found, ok := findTerm(t.text, words, term); ok {
		for line := t.lineOf(found.start); line <= t.lineOf(found.end-1); line++ {
			t.marks[line] = append(t.marks[line], mark{span{max(found.start, t.starts[line-1]), min(found.end, t.starts[line])}, role})
		}
	}
}

// listing returns the whole file if it fits in some bytes. If not, it has the
// marked lines, then the wanted ones, and then the first.
func (t *sourceText) listing(room int) listing {
	chosen := map[int]lineView{}
	add := func(number int) {
		if _, ok := chosen[number]; ok || room < 0 {
			return
		}
		line := t.line(number)
		for _, p := range line.Pieces {
			room -= markupBytes + len(template.HTMLEscapeString(p.Text)) + len("&#43")*strings.Count(p.Text, "+")
		}
		if room -= markupBytes; room >= 0 {
			chosen[number] = line
		}
	}
	for _, number := range slices.Concat(slices.Sorted(maps.Keys(t.marks)), t.wanted) {
		add(number)
	}
	for number := 1; number <= t.lines() && room > 0; number++ {
		add(number)
	}
	shown, last := listing{Whole: len(chosen) == t.lines()}, 0
	for _, number := range slices.Sorted(maps.Keys(chosen)) {
		line := chosen[number]
		line.Omitted, last = number-last-1, number
		shown.Lines = append(shown.Lines, line)
	}
	shown.Omitted = t.lines() - last
	return shown
}

func (t *sourceText) line(number int) lineView {
	line := lineView{Number: number, Grows: slices.Contains(t.roles[number], growing)}
	for _, role := range []string{onPath, onCycle} {
		if slices.Contains(t.roles[number], role) {
			line.Role = role
		}
	}
	start := t.starts[number-1]
	end := start + len(strings.TrimRight(t.text[start:t.starts[number]], "\r\n"))
	cuts := []int{start, end}
	for _, m := range t.marks[number] {
		cuts = append(cuts, min(m.start, end), min(m.end, end))
	}
	cuts = slices.Compact(slices.Sorted(slices.Values(cuts)))
	role, from := t.roleAt(number, start), start
	for _, cut := range cuts[1:] {
		if next := t.roleAt(number, cut); next != role || cut == end {
			line.Pieces = append(line.Pieces, piece{showPiece(t.text[from:cut]), role})
			role, from = next, cut
		}
	}
	return line
}

func (t *sourceText) roleAt(line, offset int) string {
	role := ""
	for _, m := range t.marks[line] {
		if m.start <= offset && offset < m.end && cmp.Less(slices.Index(precedence, role), slices.Index(precedence, m.role)) {
			role = m.role
		}
	}
	return role
}

// showPiece leaves out the middle of a very long piece.
func showPiece(text string) string {
	if len(text) > longestPiece {
		tail := len(text) - longestPiece/2
		for tail < len(text) && !utf8.RuneStart(text[tail]) {
			tail++
		}
		text = source.Clip(text, longestPiece/2) + " " + text[tail:]
	}
	return source.Escape(strings.ReplaceAll(text, "\t", "    "))
}
