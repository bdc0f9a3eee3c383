package graph_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence/graph"
	"infsat-dl/internal/scheme"
)

func decided(text string, options scheme.Options) *analysis.Analysis {
	s, err := scheme.Read(context.Background(), "test", []byte(text), options)
	if err != nil {
		panic(err)
	}
	a := analysis.New(analysis.Config{})
	a.Set(s)
	if _, err := a.Decide(context.Background(), analysis.Goal{Full: true}); err != nil {
		panic(err)
	}
	return a
}

func dotOf(a *analysis.Analysis) ([]byte, error) {
	picture, err := graph.Draw(context.Background(), a, 0)
	if err != nil {
		return nil, err
	}
	return picture.DOT(), nil
}

func save(a *analysis.Analysis, path string) error {
	dot, err := dotOf(a)
	if err != nil {
		return err
	}
	return graph.Save(context.Background(), dot, path)
}

var (
	nodeLine = regexp.MustCompile(`(?m)^  (n\d+) \[.*?<b>(.*?)</b>.*colspan="2">(\w*)`)
	edgeLine = regexp.MustCompile(`(?m)^  (n\d+) -> (n\d+) \[label=<(.*)>, style=(\w+), .*penwidth=(.*)\];`)
)

// edges lists the edges of a picture, sorted, as "S:pr -> F:pr +a solid cycle".
func edges(dot []byte) []string {
	names := map[string]string{}
	for _, m := range nodeLine.FindAllStringSubmatch(string(dot), -1) {
		names[m[1]] = m[2] + ":" + m[3]
	}
	var found []string
	for _, m := range edgeLine.FindAllStringSubmatch(string(dot), -1) {
		role := map[string]string{"1.6": "path", "2.6": "cycle"}[m[5]]
		words := []string{names[m[1]], "->", names[m[2]], strings.ReplaceAll(m[3], "&#160;", ""), m[4], role}
		found = append(found, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return slices.Sorted(slices.Values(found))
}

func ExamplePicture_DOT() {
	dot, err := dotOf(decided("Grammar. S -> F. F -> b e G. G -> a F. End.", scheme.Options{}))
	if err != nil {
		panic(err)
	}
	fmt.Println(strings.Join(edges(dot), "\n"))
	// Output:
	// F:pr -> G:pr dashed cycle
	// G:pr -> F:np +a solid
	// G:pr -> F:pr +a solid cycle
	// S:pr -> F:pr dashed path
}

func chain(n int, last string) string {
	text := "Grammar."
	for i := 1; i < n; i++ {
		text += fmt.Sprintf(" R%d -> R%d.", i, i+1)
	}
	return text + fmt.Sprintf(" R%d -> %s. End.", n, last)
}

func TestPictures(t *testing.T) {
	for _, c := range []struct {
		name, text string
		count      int // of edges
		edge, note string
	}{
		{"bounded", "Grammar. S -> a F. F -> b e F. End.", 2, "S:pr -> F:np +a solid", "Solid edges"},
		{"nothing counted", "Grammar. S -> F. F -> b e F. End.", 2, "F:np -> F:np dashed", "Solid edges"},
		{"no outcome", "Grammar. S -> a S. End.", 0, "", "no finite outcome"},
		{"large and bounded", chain(500, "a e"), 39, "R1:pr -> R2:pr dashed", "nearest the start is shown: 40 of 500 typings"},
		{"long path", chain(500, "b e (a R500)"), 16, "R8:pr -> R493:pr (through 484 more) dashed path", "the cycle are shown: 16 of 501 typings"},
		{"long cycle", chain(500, "b e (a R1)"), 15, "R500:pr -> R1:pr +a solid cycle", "15 of 1000 typings"},
		{"much beside the cycle", strings.Replace(chain(500, "e"), "R1 ->", "S -> b R1 (a S). R1 ->", 1), 1, "S:pr -> S:pr +a solid cycle", "1 of 502"},
	} {
		dot, err := dotOf(decided(c.text, scheme.Options{}))
		got := edges(dot)
		if err != nil || len(got) != c.count || c.count > 0 && !slices.Contains(got, c.edge) || !strings.Contains(string(dot), c.note) {
			t.Errorf("%s: got %v, %d edges %q\n%s", c.name, err, len(got), got, dot)
		}
	}
}

func TestNoFacts(t *testing.T) {
	if _, err := dotOf(analysis.New(analysis.Config{})); !errors.Is(err, graph.ErrNoFacts) {
		t.Errorf("got %v", err)
	}
}

func TestSVG(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	a := decided("%BEGING S = F' (_fun x -> up x). F' f = or end (f (down' (F' f))). %ENDG", scheme.Options{Each: []string{"up", "down'"}})
	path := filepath.Join(t.TempDir(), "graph.SVG")
	if err := save(a, path); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	for _, want := range []string{"<svg", ">F&#39;<", ">S/fun1<", "+up +down&#39;"} {
		if !strings.Contains(string(svg), want) {
			t.Errorf("no %q: %v\n%s", want, err, svg)
		}
	}
}

func TestWithoutGraphviz(t *testing.T) {
	dir, a := t.TempDir(), decided("Grammar. S -> e. End.", scheme.Options{})
	t.Setenv("PATH", dir)
	for file, want := range map[string]string{"g.svg": "needs Graphviz", "g.png": "must end in .dot or .svg", "g.dot": "<nil>"} {
		err := save(a, filepath.Join(dir, file))
		if _, missing := os.Stat(filepath.Join(dir, file)); !strings.Contains(fmt.Sprint(err), want) || (err == nil) != (missing == nil) {
			t.Errorf("%s: got %v, and then %v", file, err, missing)
		}
	}
}

func TestLabelsNameWhatIsEmitted(t *testing.T) {
	const terminals = " End. Terminals. p -> 1 $. q -> 1 $. u -> 1 $. v -> 1 $. w -> 1 $. End."
	for rules, want := range map[string]string{
		"S -> b (p e) (q S).":                                       "S:pr -> S:pr +q solid cycle",
		"S -> b (p e) (F S). F x -> q (u x).":                       "S:pr -> S:pr +q +u solid cycle",
		"S -> b (p e) (q (u (v (w S)))).":                           "S:pr -> S:pr +u +v +w … solid cycle",
		"S -> p (F q). F f -> b (f e) (F (T f)). T f x -> f (f x).": "F:pr -> F:pr duplicates solid cycle",
	} {
		if dot, err := dotOf(decided("Grammar. "+rules+terminals, scheme.Options{})); !slices.Contains(edges(dot), want) {
			t.Errorf("%s: got %v, %q", rules, err, edges(dot))
		}
	}
}

func TestTheCapCanBeLifted(t *testing.T) {
	a := decided(chain(500, "b e (a R1)"), scheme.Options{})
	for maxNodes, want := range map[int]int{-1: 1000, 1000: 1000, 100: 39} {
		if picture, err := graph.Draw(t.Context(), a, maxNodes); err != nil || len(picture.Nodes) != want || picture.Total != 1000 {
			t.Errorf("at most %d: got %d nodes, %v", maxNodes, len(picture.Nodes), err)
		}
	}
}

func TestLongTypesAreNamedAndDefinedOnce(t *testing.T) {
	dot, err := dotOf(decided("Grammar. S -> F a a a e. F f g h x -> G f g h x. G f g h x -> f (g (h x)). End.", scheme.Options{}))
	if text := string(dot); strings.Count(text, "np: τ1<") != 2 || strings.Count(text, "// τ1 = (pr, ") != 1 || strings.Contains(text, "τ2") {
		t.Errorf("got %v\n%s", err, dot)
	}
}
