package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"slices"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/scheme"
)

var editsPercent = flag.Int("edits-size", 100, "the size of the edits suite's schemes, in `percent` of a million rules")

// ruleEdit replaces one rule of a large scheme.
type ruleEdit struct {
	what, rule string
	// undoesMost says that it takes most facts away, so that it can at best match a cold run.
	undoesMost bool
}

// largeEdits times edits of a million rules, in each of the three ways to make one.
func (b *bench) largeEdits() error {
	if err := os.MkdirAll(b.path("edited"), 0o755); err != nil {
		return err
	}
	e := editor{b, b.path("edited/large.inf"), b.path("store")}
	return errors.Join(e.editCopies(26*max(*editsPercent, 1)), e.editClients(1600*max(*editsPercent, 1)))
}

func (e editor) editCopies(copies int) error {
	original := e.path("copies.inf")
	if err := e.family(original, matrixScheme, copies); err != nil {
		return err
	}
	text, err := os.ReadFile(original)
	if err != nil {
		return err
	}
	middle := fmt.Sprint("_m", copies/2)
	start := regexp.MustCompile(`(?m)^S` + middle + ` -> ([^.]*)\.`).FindSubmatch(text)
	if start == nil {
		return fmt.Errorf("%s does not start with S", matrixScheme)
	}
	return e.timeEdits(count(copies)+" copies of "+path.Base(matrixScheme), original, []ruleEdit{
		{what: "a body changes", rule: fmt.Sprintf("C128%s x -> dummy (dummy x).", middle)},
		{what: "the largest count changes", rule: fmt.Sprintf("S%s -> a (%s).", middle, start[1])},
		{what: "a copy is cut off", rule: fmt.Sprintf("S%s -> e.", middle)},
		{what: "two thirds are cut off", rule: fmt.Sprintf("Family%d -> e.", copies/3), undoesMost: true},
	})
}

func (e editor) editClients(clients int) error {
	original, middle := e.path("clients.inf"), clients/2
	if err := writeClients(original, clients); err != nil {
		return err
	}
	return e.timeEdits(count(clients)+" clients of one library", original, []ruleEdit{
		{what: "a body changes", rule: fmt.Sprintf("Use%d h k -> h (a (h k)).", middle)},
		{what: "a call is dropped", rule: fmt.Sprintf("Step%d k -> k.", middle)},
		{what: "the largest count changes", rule: fmt.Sprintf("Use%d h k -> h (a (h (a (a k)))).", middle)},
		{what: "the library changes", rule: "Bind m f k -> m (Then f (a e)).", undoesMost: true},
	})
}

// timeEdits compares each edit with a cold run on its result, whose answer it has to give.
func (e editor) timeEdits(name, original string, edits []ruleEdit) error {
	filled, err := e.snapshot("filled-"+path.Base(original), e.from("", original, check.Bounded))
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(filled) }() // it is large, and goes with the scratch folder anyway
	inSession, err := e.editInSession(original, edits)
	if err != nil {
		return err
	}
	note("%s. Each edit replaces one rule, and is compared with a cold run on the edited file.", name)
	header("edit", "facts derived", "cold", "new process", "`--watch`", "Go API")
	var measured [][]sample
	for i, edit := range edits {
		edited := e.path("after.inf")
		text, err := os.ReadFile(original)
		if err == nil {
			text, err = scheme.SetRule(text, edit.rule)
		}
		if err = cmp.Or(err, os.WriteFile(edited, text, 0o644)); err != nil {
			return err
		}
		trials := []trial{e.checker(check.Bounded, edited), e.from(filled, edited, check.Bounded)}
		if edit.undoesMost {
			trials = append(trials, e.from("", edited, check.Bounded))
		}
		samples, err := medians(e.runs, trials...)
		if err != nil {
			return err
		}
		watched, err := e.watch("", original, edited)() // once, as each needs a cold run first
		if err != nil {
			return err
		}
		samples = slices.Insert(samples, 2, watched, inSession[i])
		cells := []string{edit.what, count(samples[1].result.Stats.Derived), samples[0].time()}
		for _, s := range samples[1:4] {
			if cold := samples[0].result; s.result.Max != cold.Max || s.result.Verdict != cold.Verdict {
				return fmt.Errorf("WRONG ANSWER after %q: %s, max %q; a cold run has max %q", edit.rule, s.result.Verdict, s.result.Max, cold.Max)
			}
			cells = append(cells, fmt.Sprintf("%s (%s)", s.time(), samples[0].ratioText(s)))
		}
		row(cells...)
		measured = append(measured, samples)
	}
	targets()
	for i, samples := range measured {
		cold := samples[0]
		for j, way := range []struct {
			name  string
			times float64
		}{{"a new process", 40}, {"`--watch`", 150}, {"the Go API", 1000}} {
			if s := samples[j+1]; edits[i].undoesMost {
				target(fmt.Sprintf("When %s, %s costs at most 1.3× a cold run", edits[i].what, way.name), s.ratioText(cold), s.ratio(cold) <= 1.3)
			} else {
				target(fmt.Sprintf("When %s, %s is %s faster", edits[i].what, way.name, times(way.times)), cold.ratioText(s), cold.ratio(s) >= way.times)
			}
		}
		if edits[i].undoesMost {
			stored, first := samples[1], samples[4]
			target(fmt.Sprintf("When %s, a new process costs at most 1.3× a cold run that fills a store", edits[i].what), stored.ratioText(first), stored.ratio(first) <= 1.3)
		}
	}
	endTable()
	return nil
}

// editInSession makes each edit in this process, and takes it back.
func (e editor) editInSession(original string, edits []ruleEdit) ([]sample, error) {
	defer debug.FreeOSMemory()
	text, err := os.ReadFile(original)
	if err != nil {
		return nil, err
	}
	session := check.NewSession(check.Options{})
	defer func() { _ = session.Close() }() // it has no store
	if _, err := session.Check(e.ctx, original, text); err != nil {
		return nil, err
	}
	var samples []sample
	for _, edit := range edits {
		s, err := e.median(func() (sample, error) {
			started := time.Now()
			result, err := session.SetRule(e.ctx, edit.rule)
			if err != nil {
				return sample{}, err
			}
			s := sample{wall: time.Since(started), result: *result}
			_, err = session.Check(e.ctx, original, text)
			return s, err
		})
		if err != nil {
			return nil, err
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// writeClients writes a scheme in which so many clients share four higher-order
// rules. Its largest count is 2.
func writeClients(path string, clients int) error {
	return writeFile(path, func(printf printer) {
		printf("Grammar.\n")
		for i := range clients {
			next := "e"
			if i+1 < clients {
				next = fmt.Sprint("Main", i+1)
			}
			printf(`Main%[1]d -> b (Repeat Step%[1]d (Bind Open%[1]d Use%[1]d e)) %[2]s.
Step%[1]d k -> b k (Bind Open%[1]d Skip%[1]d k).
Open%[1]d k -> b (k Handle%[1]d) (k Id).
Handle%[1]d k -> b k (Id k).
Use%[1]d h k -> h (a (h (a k))).
Skip%[1]d h k -> h k.
`, i, next)
		}
		printf("Repeat f k -> b k (f (Repeat f k)).\nBind m f k -> m (Then f k).\nThen f k h -> f h k.\nId k -> k.\nEnd.\n")
	})
}
