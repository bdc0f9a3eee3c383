package page_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/explore/page/pagetest"
	"infsat-dl/internal/oracle/schemetest"
)

func pageOf(t *testing.T, name, text string, options check.Options) []byte {
	t.Helper()
	options.Once = true
	session := check.NewSession(options)
	if _, err := session.Check(t.Context(), name, []byte(text)); err != nil {
		t.Fatal(err)
	}
	var html bytes.Buffer
	if err := session.WriteHTML(t.Context(), &html); err != nil {
		t.Fatal(err)
	}
	return html.Bytes()
}

func pageOfFile(t *testing.T, path string, options check.Options) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return pageOf(t, filepath.Base(path), string(text), options)
}

// tab is a browser that a test asks what it shows.
type tab struct {
	*pagetest.Browser
	t *testing.T
}

func (b tab) expect(selector string, want ...string) {
	b.t.Helper()
	if got := b.Texts(selector); !slices.Equal(got, want) {
		b.t.Errorf("%s: got %q, want %q", selector, got, want)
	}
}

// settle lets the events of a fold arrive, which come after the click or the key.
func (b tab) settle(condition string) {
	b.t.Helper()
	for range 2000 {
		if b.Eval(condition) == "true" {
			return
		}
	}
	b.t.Fatalf("%s never held", condition)
}

// tabTo presses Tab until the focus is on an element that matches a selector.
func (b tab) tabTo(selector string) {
	b.t.Helper()
	for range 100 {
		if b.Press("\t"); b.Eval(fmt.Sprintf("document.activeElement.matches(%q)", selector)) == "true" {
			return
		}
	}
	b.t.Fatalf("the keyboard does not reach %s", selector)
}

func TestCheckInABrowser(t *testing.T) {
	browser, own := pagetest.Start(t), schemetest.Own(t)

	t.Run("unbounded", func(t *testing.T) {
		b := tab{browser, t}
		b.Open(pageOfFile(t, filepath.Join(own, "flood.inf"), check.Options{}))
		b.Screenshot("flood-light")
		b.expect("h1", "flood.inf: unbounded")
		b.expect(".stops li", "S", "Poll", "Poll", "Retry", "Poll")
		b.expect(".line.path", "S -> Login (Poll ping).")
		b.expect(".line.cycle mark", "Retry", "Poll")
		b.expect(".line mark.grows", "f (f x)")
		b.expect("#derivation h3", "From the start to the cycle", "Once round the cycle")
		b.expect(".step.cycle b", "Poll", "Retry", "Poll")
		if pings := b.Texts(".outcome mark"); len(pings) < 3 || len(slices.Compact(pings)) != 1 || pings[0] != "ping" {
			t.Errorf("the witness has %q", pings)
		}

		b.expect(".tree .rise", "▲ counts ping", "▲ duplicates f")

		// By keyboard alone: go on from the path into the cycle, and search.
		b.tabTo(".tree details:not([open]) > summary")
		b.expect(".line.current", "Poll request -> b (Logout request) (Retry request).")
		b.Press("\r")
		b.settle(`document.activeElement.nextElementSibling !== null`)
		b.expect(":focus + ul .subject", "b (Logout request) (Retry request)")
		b.tabTo("#name")
		b.Press("retr")
		b.expect("#results summary b", "Retry")
		if assumed := slices.Compact(slices.Sorted(slices.Values(b.Texts("#results td:nth-child(2) button")))); !slices.Equal(assumed, []string{"Poll", "Twice"}) {
			t.Errorf("Retry has edges to %q", assumed)
		}
		b.SetDark(true)
		b.Screenshot("flood-dark")
		dark := b.Eval("getComputedStyle(document.querySelector('.line.cycle')).backgroundColor")
		if b.SetDark(false); dark == b.Eval("getComputedStyle(document.querySelector('.line.cycle')).backgroundColor") {
			t.Error("the marks look the same in the dark")
		}

		b.Click("#results td:nth-child(2) button.link")
		b.expect("#results details[open] summary b", b.Eval("document.getElementById('name').value"))
		b.Click(".stops a")
		b.expect(".line.current", "S -> Login (Poll ping).")
	})

	t.Run("bounded, with long types", func(t *testing.T) {
		b := tab{browser, t}
		b.Open(pageOfFile(t, filepath.Join(own, "..", "repl", "long-types.inf"), check.Options{}))
		b.expect(".tree > details > summary .value", "4")
		b.expect(".line mark, .tree .type")
		b.Click("#show-types")
		b.Click(".tree button.name")
		b.expect("#definitions dd", "(np, τ2) → r")
		b.Click("#definitions button.name")
		b.expect("#definitions dt", "τ1", "τ2")
		b.Screenshot("types")
	})

	t.Run("copies", func(t *testing.T) {
		b := tab{browser, t}
		b.Open(pageOf(t, "twice.inf", "Grammar. S -> Twice a e. Twice f x -> f (f x). End.", check.Options{}))
		b.expect(".tree > details > summary .value", "2")
		b.expect(".tree .rise", "▲ counts a", "used 2 times")
	})

	t.Run("text stays text", func(t *testing.T) {
		b := tab{browser, t}
		comment := "(* " + markup + " <!-- <script> \x1b \u2028 *)"
		b.Open(pageOf(t, markup, "Grammar.\r\nS -> "+comment+" b e\r\n\t(send S).\r\nEnd. Terminals. send -> 1. End.", check.Options{}))
		b.expect("h1", markup+": bounded")
		b.expect("img, #source b")
		b.expect("#L2", "S -> "+strings.NewReplacer("\x1b", `\x1b`, "\u2028", `\u2028`).Replace(comment)+" b e")
		b.expect(".warning a", "line 2")
	})

	t.Run("several letters", func(t *testing.T) {
		b := tab{browser, t}
		const twoLoops = "%BEGING\nS = R.\nR = W.\nR = read R.\nW = or end (write W).\n%ENDG"
		b.Open(pageOf(t, "two.hrs", twoLoops, check.Options{Each: []string{"read", "write"}}))
		b.expect(".line mark.grows", "read R", "write W")
		b.expect(".lasso code", "read", "write")
		b.Screenshot("letters")
	})

	t.Run("no derivation", func(t *testing.T) {
		b := tab{browser, t}
		b.Open(pageOf(t, "endless.inf", "Grammar. S -> a S. End.", check.Options{}))
		b.expect("#derivation", "The start has no derivation, as it has no finite outcome.")
		b.Open(pageOfFile(t, filepath.Join(own, "flood.inf"), check.Options{MaxRounds: 1}))
		b.expect("#verdict", "unknown")
		b.expect("#derivation", "The search stopped before it had a derivation of the start.")
	})

	t.Run("a real scheme", func(t *testing.T) {
		b := tab{browser, t}
		b.Open(pageOfFile(t, filepath.Join(schemetest.Shared(t), "corpus/infsat/benchmark/mochi/search-e-church.inf"), check.Options{}))
		b.Screenshot("real-light")
		if got := b.Texts(".line mark.grows"); len(got) != 1 || b.Eval("document.documentElement.scrollWidth > innerWidth") != "false" {
			t.Errorf("the growing terms are %q, or the page is too wide", got)
		}
		b.Eval(`document.querySelectorAll("#derivation h3")[1].scrollIntoView()`)
		b.Screenshot("real-cycle")
		b.Click("#name")
		b.Press("Exists")
		b.SetDark(true)
		b.Eval(`document.getElementById("witness").scrollIntoView()`)
		b.Screenshot("real-search")
	})
}

// Each part of the page has a budget, so a scheme that passes them all stands for any larger one.
func TestLargePagesStayUnderFiveMegabytes(t *testing.T) {
	const rules = 15_000
	for _, last := range []string{"a x", "b x (a (F0 f x))"} {
		var text strings.Builder
		text.WriteString("Grammar. S -> F0 a e.\n")
		for i := range rules {
			fmt.Fprintf(&text, "F%d f x -> b x (F%d f (a x)). (* %s *)\n", i, i+1, strings.Repeat(`<+"`, 10))
		}
		fmt.Fprintf(&text, "F%d f x -> %s. End.", rules, last)
		html := string(pageOf(t, "large.inf", text.String(), check.Options{}))
		if len(html) > 4_500_000 {
			t.Errorf("the page has %d bytes", len(html))
		}
		for _, want := range []string{"too large to show whole", "This page has room for", `"cut":true`} {
			if !strings.Contains(html, want) {
				t.Errorf("ending in %s, the scheme does not pass the budget that says %q", last, want)
			}
		}
		if last != "a x" && !strings.Contains(html, fmt.Sprintf(`id="L%d" class="line cycle`, rules+2)) {
			t.Error("the last rule of the cycle is not shown")
		}
	}
}

func TestEveryRandomSchemeHasAPageWithItsGrowthMarked(t *testing.T) {
	unbounded := 0
	for seed := range uint64(150) {
		config := schemetest.Config{Order: 2, Tree: seed%2 == 0, Funs: seed%3 == 0, Letters: 1 + int(seed%5/4)}
		text, options := schemetest.Random(rand.New(rand.NewPCG(seed, 17)), config), check.Options{MaxRounds: 200}
		if config.Letters > 1 {
			options.Each = config.LetterNames()
		}
		if html := string(pageOf(t, "random.inf", text, options)); strings.Contains(html, `id="verdict" class="unbounded"`) {
			unbounded++
			listing, _, _ := strings.Cut(html, `id="witness"`)
			if !strings.Contains(listing, `<mark class="grows">`) || !strings.Contains(html, `"closes":true`) {
				t.Errorf("seed %d: no growing term is marked, or the cycle does not close\n%s", seed, text)
			}
		}
	}
	if unbounded < 15 {
		t.Errorf("only %d schemes were unbounded", unbounded)
	}
}
