package page_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/explore/page"
	"infsat-dl/internal/explore/page/pagetest"
)

func ExampleBatch_Write() {
	var html strings.Builder
	err := page.Batch{Name: "results.csv", Answers: []page.Answer{{File: "a<b.inf", Verdict: "bounded"}}}.Write(&html)
	fmt.Println(strings.Contains(html.String(), "a&lt;b.inf"), err)
	// Output: true <nil>
}

func render(t *testing.T, b page.Batch) []byte {
	t.Helper()
	var html bytes.Buffer
	if err := b.Write(&html); err != nil {
		t.Fatal(err)
	}
	return html.Bytes()
}

const markup = `"><img src=x></td></script><b>&amp;`

var answers = []page.Answer{
	{File: "f10.inf", Verdict: "bounded", Reason: "safe", Max: "9", Measured: true, Rules: 3, Facts: 900, Seconds: 0.002},
	{File: "f9.inf", Flags: "count=read", Verdict: "bounded", Max: "1" + strings.Repeat("0", 400), Measured: true, Seconds: 3},
	{File: "loop.inf", Verdict: "unbounded", Difference: "expected bounded", Measured: true, Facts: 12_000, Seconds: 0.5},
	{File: markup + "\x1b", Flags: markup, Verdict: "error", Reason: markup + "\nS -> e", Warnings: []string{markup}},
	{File: "tower.hrs", Flags: "count=read", Verdict: "bounded", MaxAtLeast: "10", Measured: true, Seconds: 0.02},
}

func TestBatchInABrowser(t *testing.T) {
	browser := pagetest.Start(t)
	browser.Open(render(t, page.Batch{Name: markup, Answers: answers, Left: 1, Compared: true}))
	expect := func(selector string, want ...string) {
		t.Helper()
		if got := browser.Texts(selector); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", selector, got, want)
		}
	}
	const files, maxima, odd = "td:first-child", "td:nth-child(4)", markup + `\x1b`
	expect("h1", markup)
	expect("img, td b")
	expect(".figures b", "1", "3", "0", "1", "1")
	expect(files, "f10.inf", "f9.inf", "loop.inf", odd, "tower.hrs")
	expect("#plot-text", "4 of 6 were decided: half of them within 20 ms each, and the slowest in 3.0 s.")
	browser.Screenshot("batch-light")

	// All by keyboard: the filter, the list of kinds, then the headers.
	browser.Press("\tREAD .inf")
	expect(files, "f9.inf")
	expect("#shown", "1 of 5 rows")
	browser.Press(strings.Repeat("\b", 9) + "\t\t\r")
	expect(files, odd, "f9.inf", "f10.inf", "loop.inf", "tower.hrs")
	browser.Press("\t\t\t\r")
	expect(maxima, "≈ 1.000e400", "≥ 10", "9", "", "")
	browser.Press("\r")
	expect(maxima, "9", "≥ 10", "≈ 1.000e400", "", "")
	expect(`th[aria-sort="ascending"]`, "Max")
	browser.Click("th:nth-child(7)")
	expect("td:nth-child(7)", "3.0 s", "500 ms", "20 ms", "2.00 ms", "")
	browser.Eval(`document.getElementById("kind").focus()`)
	browser.Press("n")
	expect(files, "loop.inf")

	const background = "getComputedStyle(document.body).backgroundColor"
	browser.SetDark(false)
	light := browser.Eval(background)
	if browser.SetDark(true); browser.Eval(background) == light {
		t.Errorf("the background is %s in the dark too", light)
	}
	browser.Screenshot("batch-dark")

	browser.Open(render(t, page.Batch{Name: "empty", Left: 3}))
	expect("#shown", "0 of 0 rows")
}

func TestPlotRisesAtEachTime(t *testing.T) {
	var b page.Batch
	for _, seconds := range []float64{0.1, 0.001, 0.1} {
		b.Answers = append(b.Answers, page.Answer{Verdict: "bounded", Seconds: seconds})
	}
	b.Answers = append(b.Answers, page.Answer{Verdict: "unknown", Seconds: 60})
	// The axis has three decades of 365 units, and each of four questions is a quarter of 221.
	html := string(render(t, b))
	for _, want := range []string{`d="M70 245H70V190H800V80H1165"`, ">1 ms<", ">100 ms<", ">1 s<"} {
		if !strings.Contains(html, want) {
			t.Errorf("%s is not in\n%s", want, html[strings.Index(html, "<svg"):])
		}
	}
}

func TestCommonFolderIsShownOnce(t *testing.T) {
	html := string(render(t, page.Batch{Answers: []page.Answer{{File: "/in/ab/x.inf"}, {File: "/in/ac/y.inf"}}}))
	if strings.Count(html, "/in/") != 1 || !strings.Contains(html, ">ab/x.inf<") {
		t.Errorf("got %s", html[strings.Index(html, "<h2>Answers"):])
	}
}

func TestBatchPageStaysSmall(t *testing.T) {
	for _, text := range []string{"a.inf", strings.Repeat(`+"`, 500)} {
		b := page.Batch{Name: text}
		for i := range 20_000 {
			b.Answers = append(b.Answers, page.Answer{
				File: text, Flags: text, Reason: text, Warnings: []string{text}, Verdict: "bounded",
				Max: "123456789012", Measured: true, Rules: 1e7, Facts: 1e9, Seconds: float64(i) / 7,
			})
		}
		b.Answers[0].Difference, b.Answers[1] = "the one difference", page.Answer{File: "the one error", Verdict: "error"}
		html := string(render(t, b))
		for _, want := range []string{"the one difference", "the one error", "leaves out", "<b>19,999</b> bounded"} {
			if len(html) > 5e6 || !strings.Contains(html, want) {
				t.Errorf("the page has %d bytes, and should have %q", len(html), want)
			}
		}
	}
}
