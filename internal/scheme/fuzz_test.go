package scheme_test

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"infsat-dl/internal/oracle/schemetest"
	"infsat-dl/internal/scheme"
)

func FuzzInfSat(f *testing.F) {
	for _, form := range forms {
		f.Add(form(inf("S -> p e. (* note *)") + "Terminals. p -> 1 * $. End."))
	}
	fuzzReader(f, schemetest.Config{Rules: 3, Funs: true, Letters: 2}, scheme.Options{})
}

func FuzzHorSat(f *testing.F) {
	f.Add(hrs("S = F 0. /* note */ F n = _case 2 n (a (F 1)) e. F n' = b.") + "%BEGINA q0 a -> q0. %ENDA")
	fuzzReader(f, schemetest.Config{Rules: 3, Funs: true, HorSat: true}, count("a"))
}

// fuzzReader checks that any text gives either errors that are safe to show, or
// a normal form that survives printing, reading again and editing.
func fuzzReader(f *testing.F, c schemetest.Config, opts scheme.Options) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 10 {
		f.Add(schemetest.Random(rng, c))
	}
	for _, marked := range faulty {
		if strings.HasPrefix(marked, "%") == c.HorSat {
			f.Add(marker.ReplaceAllString(marked, ""))
		}
	}
	// A few digits can ask for an arity in the thousands, which is only slow.
	wide := regexp.MustCompile(`\d{3}`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := tryRead(text, opts)
		if err != nil {
			shown := err.Error()
			if !errors.As(err, new(scheme.ErrorList)) || !utf8.ValidString(shown) ||
				strings.ContainsFunc(shown, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
				t.Fatalf("%q", shown)
			}
			return
		}
		if wide.MatchString(text) {
			return
		}
		checkNormalForm(t, s)
		checkReparse(t, s)
		if _, taken := s.Lookup("Added"); taken {
			return
		}
		edited, err := scheme.SetRule([]byte(text), "Added x -> x")
		if err == nil {
			edited, err = scheme.DropRule(edited, "Added")
		}
		if err != nil || read(t, string(edited), opts).String() != s.String() {
			t.Fatalf("adding and dropping a rule gave %q, %v", edited, err)
		}
	})
}
