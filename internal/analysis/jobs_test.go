package analysis

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"infsat-dl/eval"
	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/oracle/schemetest"
)

// compareWithPlain checks random schemes, and edits of them, against cold runs on one job.
func compareWithPlain(t *testing.T, configure func(seed int, c *Config)) {
	t.Helper()
	seen, seeds := schemetest.Tally{}, 150
	if testing.Short() {
		seeds = 60
	}
	for seed := range seeds * *scale {
		rng, shape := rand.New(rand.NewPCG(uint64(seed), 15)), randomConfig(seed)
		shape.Order, shape.HorSat = min(shape.Order, 3), false
		config := Config{Editable: seed%2 == 0, Eager: true}
		if seed%3 > 0 {
			config.Without = Calls
		}
		configure(seed, &config)
		text, a := schemetest.Random(rng, shape), New(config)
		for step := range 4 {
			s := readRandom(t, text, shape)
			if step == 0 && seed%3 == 1 {
				a.Set(s)
				a.variant.flow = types.Graph
				must(t, a.startAfresh(t.Context()))
			}
			plain := New(Config{})
			want := answer(t, plain, s)
			if want == "" || plain.Stats().Facts > 2000 { // the finest grain is slow
				break
			}
			got := answer(t, a, s)
			if got == "" {
				break
			} else if got != want {
				t.Fatalf("seed %d step %d: got %s, want %s\n%s", seed, step, got, want, text)
			}
			seen[strings.Fields(got)[0]]++
			seen[fmt.Sprint("resumed: ", a.resumed)]++
			text = schemetest.RandomEdit(rng, text, shape)
		}
	}
	seen.Require(t, 10, "unbounded", "max", "resumed: true", "resumed: false")
}

func TestJobsChangeNoAnswer(t *testing.T) {
	t.Parallel()
	compareWithPlain(t, func(seed int, c *Config) { c.Jobs = 2 + seed/6%3 })
}

func TestEvictionChangesNoAnswer(t *testing.T) {
	t.Parallel()
	dir, evicted := t.TempDir(), 0
	compareWithPlain(t, func(seed int, c *Config) {
		c.Jobs, c.Swap = 1+seed/6%2, func() *eval.Swap {
			last := int64(0)
			return &eval.Swap{Dir: dir, Room: func(held int64) int64 {
				if held < last {
					evicted++
				}
				last = held
				return 0
			}}
		}
	})
	if evicted < 100 {
		t.Errorf("facts left memory only %d times", evicted)
	}
}

// clients is a family that shares three higher-order rules, and counts up to 2.
func clients(n int) string {
	var text strings.Builder
	text.WriteString("Grammar.\n")
	for i := range n {
		fmt.Fprintf(&text, "Main%d -> b (Bind Open%[1]d Use%[1]d e) Main%d.\n", i, i+1)
		fmt.Fprintf(&text, "Open%d k -> b (k Handle%[1]d) (k Id).\nHandle%[1]d k -> b k (Handle%[1]d k).\n", i)
		fmt.Fprintf(&text, "Use%d h k -> h (a (h (a k))).\n", i)
	}
	fmt.Fprintf(&text, "Main%d -> e.\nBind m f k -> m (Then f k).\nThen f k h -> f h k.\nId k -> k.\nEnd.", n)
	return text.String()
}

// With the usual grain, letters fill up in the middle of the shared rules' joins.
func TestJobsChangeNoAnswerOfALargeFamily(t *testing.T) {
	t.Parallel()
	s := read(clients(rulesForJobs / 2))
	for _, config := range []Config{{Jobs: 2}, {Jobs: 5, Editable: true}} {
		a := New(config)
		a.Set(s)
		outcome, err := a.Decide(t.Context(), Goal{})
		if err != nil || outcome.Max == nil || outcome.Max.Int64() != 2 {
			t.Errorf("%+v gives %+v, %v", config, outcome, err)
		}
	}
}
