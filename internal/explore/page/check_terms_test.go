package page

import "testing"

func TestTermsAreFoundInTheirRules(t *testing.T) {
	for _, c := range []struct{ rule, term, want string }{
		{"F f x -> b (f x) (f (f x)). G -> f (f x) y.", "f (f x)", "f (f x)"},
		{"F f x -> (* f (f x). (* *) *) (f ((f) x ) ).", "f (f x)", "f ((f) x )"},
		{"F a = /* a. */ br end\n (a'\n (a F)).", "a' (a F)", "a'\n (a F)"},
		{"F f -> Twice f.", "Twice f _2", "Twice f"},
		{"F -> a (G (fun x -> x)).", "a (G F/fun1)", "a (G"},
		{"F -> G e.", "F/fun1", ""},
	} {
		words, _ := scanRule(c.rule, 0)
		if found, _ := findTerm(c.rule, words, c.term); c.rule[found.start:found.end] != c.want {
			t.Errorf("%s in %s: got %q", c.term, c.rule, c.rule[found.start:found.end])
		}
	}
}
