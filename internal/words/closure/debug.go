package closure

import (
	"fmt"
	"os"
	"time"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/words/automaton"
)

var dbg = os.Getenv("DBG") != ""
var t0 = time.Now()

func debug(a *automaton.Automaton, letters int, run *analysis.Analysis) {
	if dbg {
		o := run.Outcome()
		fmt.Fprintln(os.Stderr, "   states", a.States(), "letters", letters, "facts", run.Stats().Facts, "unb", o.Unbounded, "none", o.NoOutcome, time.Since(t0).Round(time.Millisecond))
	}
}
func (s *search) say(what string, ideal Ideal) {
	if dbg {
		fmt.Fprint(os.Stderr, what)
		for _, a := range ideal {
			fmt.Fprint(os.Stderr, " ")
			for _, m := range a.Letters.Members() {
				fmt.Fprint(os.Stderr, s.Letters[m], "|")
			}
			fmt.Fprint(os.Stderr, a.Repeat)
		}
		fmt.Fprintln(os.Stderr)
	}
}
