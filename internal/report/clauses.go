package report

import (
	"bufio"
	"io"
	"strconv"

	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/scheme"
)

// Clauses writes a scheme as a Datalog program: the typing clauses of a mode,
// then the ground clauses of each reachable rule under a comment that quotes it.
func Clauses(w io.Writer, s *scheme.Scheme, mode compile.Mode) error {
	ids := make([]eval.Value, len(s.Rules))
	for i := range ids {
		ids[i] = eval.Value(i)
	}
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(mode.Text()); err != nil {
		return err
	}
	var facts []compile.Fact
	var text []byte
	for i, rule := range s.Rules {
		if !rule.Reachable {
			continue
		}
		text = append(text[:0], "\n// Rule "+strconv.Itoa(i)+": "+source.Escape(s.RuleText(int32(i)))+"\n"...)
		facts = compile.AppendFacts(facts[:0], s, int32(i), ids)
		for _, fact := range facts {
			text = append(text, fact.Relation.String()...)
			separator := "("
			for _, value := range fact.Tuple() {
				text = strconv.AppendUint(append(text, separator...), uint64(value), 10)
				separator = ", "
			}
			text = append(text, ").\n"...)
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	return out.Flush()
}
