package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
)

// hardClosures have many rounds, large schemes or long runs. Each is over up to five of
// its scheme's unary terminals.
var hardClosures = [][2]string{
	{"TRecS/Yes/merge.hrs", "left,right,aI,bI,endI"},
	{"TRecS/Yes/merge2.hrs", "left,right,aI,bI,endI"},
	{"TRecS/Yes/merge3.hrs", "left,right,aI,bI,endI"},
	{"TRecS/Yes/merge4.hrs", "left,right,aI,bI,endI"},
	{"HorSat/Yes/fold_right.hrs", "l0,l1,event_fail"},
	{"HorSat/No/search-e-church.hrs", "l0,l1,event_fail"},
	{"TRecS/Yes/stress.hrs", "a"},
}

// words measures questions under prefixes and patterns, and downward closures.
func (b *bench) words() error {
	yardstick, err := b.yardstick()
	if err != nil {
		return err
	}
	note("InfSat takes %s on zip.inf. %s.", yardstick.time(), b.infsatSource())
	questions, err := b.patternQuestions()
	if err != nil {
		return err
	}
	header("closure of", "letters", "ideals", "checks", "peak", "time")
	known, err := b.knownClosures()
	if err != nil {
		return err
	}
	finished := 0
	for _, hard := range hardClosures {
		s, c, err := b.closure(filepath.Join(b.corpusDir, "hrs", hard[0]), hard[1])
		if err != nil {
			return err
		}
		if c.Complete && s.wall <= time.Minute {
			finished++
		}
	}
	targets()
	slowest := slices.MaxFunc(append(questions, known...), func(x, y answer) int { return cmp.Compare(x.wall, y.wall) })
	target(fmt.Sprintf("Each of %d questions and %d known closures within %s", len(questions), len(known), yardstick.time()),
		slowest.time()+" ("+slowest.name+")", slowest.wall <= yardstick.wall)
	target(fmt.Sprintf("Five of the last %d closures within a minute each", len(hardClosures)), count(finished), finished >= 5)
	endTable()
	return nil
}

func (b *bench) patternQuestions() ([]answer, error) {
	entries, err := b.table("../cases/words/expected.tsv")
	if err != nil {
		return nil, err
	}
	var answers []answer
	for _, e := range entries {
		s, err := b.median(b.entryChecker(e))
		if err != nil {
			return nil, err
		}
		name := path.Base(e.name) + " " + strings.Join(e.flags, " ")
		if s.result.Max != e.columns["max"] {
			return nil, fmt.Errorf("WRONG MAXIMUM for %s: %q", name, s.result.Max)
		}
		answers = append(answers, answer{name, s})
	}
	return answers, nil
}

func (b *bench) knownClosures() ([]answer, error) {
	var answers []answer
	for _, table := range []string{"../cases/words/closures.tsv", "hrs/closures.tsv"} {
		entries, err := b.table(table)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			s, c, err := b.closure(e.path, e.columns["letters"])
			if err != nil {
				return nil, err
			}
			// A closure has one spelling, and the tables use it.
			if !c.Complete || c.Expression != e.columns["closure"] {
				return nil, fmt.Errorf("WRONG CLOSURE for %s: %s", e.name, c.Expression)
			}
			answers = append(answers, answer{path.Base(e.name), s})
		}
	}
	return answers, nil
}

// closure measures one closure, with a limit of a minute, and prints its row.
func (b *bench) closure(file, letters string) (sample, check.Closure, error) {
	var c check.Closure
	s, err := b.median(func() (sample, error) {
		return b.measure(b.limit, b.binary, "closure", file, "--letters", letters, "--json", "--timeout", "1m")
	})
	if err != nil {
		return s, c, err
	}
	if json.Unmarshal([]byte(s.stdout), &c) != nil {
		return s, c, s.failure(b.binary, "closure", file)
	}
	s.cutShort = !c.Complete
	row(filepath.Base(file), letters, lowerBound(s.cutShort, count(len(c.Ideals))), count(c.Checks), memory(s.peak), s.time())
	return s, c, nil
}
