package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
)

// questionLimit ends a question that one of the two programs finds hard.
const questionLimit = 3 * time.Second

// answer is one question as one program did it. If it is not decided, it is cut short.
type answer struct {
	name string
	sample
}

// questions asks about every terminal of the published schemes, and about sets of them.
func (b *bench) questions() error {
	yardstick, err := b.yardstick()
	if err != nil {
		return err
	}
	programs := []series{{name: "infsat-dl", color: "#0969da", binary: b.binary}}
	if release := os.Getenv("RELEASE"); release != "" {
		programs = append(programs, series{name: "earlier release", color: "#8c959f", binary: release})
	}
	note("Each question is asked once. It counts as decided with its verdict and, where the table has one, its maximum, within %v. "+
		"InfSat takes %s on zip.inf. %s.", questionLimit, yardstick.time(), b.infsatSource())
	header("questions", "program", "decided", "median", "slowest decided", "largest peak", "all together")
	slowest, largest := map[string]answer{}, answer{}
	tables := []string{"hrs/questions.tsv", "../cases/counts/expected.tsv", "hrs/questions-each.tsv"}
	for _, table := range tables {
		entries, err := b.table(table)
		if err != nil {
			return err
		}
		answers := make([][]answer, len(programs))
		for _, e := range entries {
			for i, p := range programs {
				a, err := b.ask(p.binary, e)
				if err != nil {
					return err
				}
				answers[i] = append(answers[i], a)
			}
		}
		for i := range programs {
			slices.SortFunc(answers[i], func(x, y answer) int { return cmp.Compare(x.wall, y.wall) })
			programs[i].add(table, answers[i])
		}
		slowest[table] = answers[0][len(entries)-1]
		largest = slices.MaxFunc(append(answers[0], largest), func(x, y answer) int { return cmp.Compare(x.peak, y.peak) })
	}
	targets()
	for i, table := range tables {
		a, limit := slowest[table], yardstick.wall/3
		if i == 2 {
			limit = yardstick.wall
		}
		target(fmt.Sprintf("Each row of %s within %s", table, duration(limit)), a.time()+" ("+a.name+")", !a.cutShort && a.wall <= limit)
	}
	target("Each within 512 MiB", memory(largest.peak)+" ("+largest.name+")", largest.peak <= 512*mib)
	endTable()
	if b.plotPath == "" {
		return nil
	}
	return writeFile(b.plotPath, func(printf printer) { drawPlot(printf, programs) })
}

// series is what one program made of the questions.
type series struct {
	name, color, binary string
	asked               int
	decided             []time.Duration
}

// add takes in and prints the sorted answers to one table.
func (s *series) add(table string, answers []answer) {
	var total, slowest time.Duration
	var peak int64
	before := len(s.decided)
	for _, a := range answers {
		if total, peak = total+a.wall, max(peak, a.peak); !a.cutShort {
			s.decided, slowest = append(s.decided, a.wall), a.wall
		}
	}
	s.asked += len(answers)
	row(count(len(answers))+" in "+strings.TrimPrefix(table, "../"), s.name, count(len(s.decided)-before),
		answers[len(answers)/2].time(), duration(slowest), memory(peak), duration(total))
}

// ask puts a question to a program. Where that leaves out a known maximum, the question
// is put again with the flag that works it out, which is --full in the first release.
func (b *bench) ask(binary string, e entry) (answer, error) {
	a, want := answer{name: filepath.Base(e.name) + " " + strings.Join(e.flags, " ")}, e.columns["max"]
	harder := "--full"
	if binary == b.binary {
		harder = "--max"
	}
	for _, flags := range [][]string{nil, {harder}} {
		var err error
		if a.sample, err = b.measure(questionLimit, slices.Concat([]string{binary, "check", "--json"}, e.flags, flags, []string{e.path})...); err != nil || a.cutShort {
			return a, err
		}
		switch r := &a.result; {
		case json.Unmarshal([]byte(a.stdout), r) != nil:
			return a, a.failure(binary, a.name)
		case r.Verdict == check.Unknown:
		case e.verdict != "decided" && r.Verdict != e.verdict || r.Max != "" && want != "" && r.Max != want:
			return a, fmt.Errorf("WRONG ANSWER to %s: %s, max %q", a.name, r.Verdict, r.Max)
		case r.Max != "" || want == "":
			return a, nil
		}
	}
	a.cutShort = true
	return a, nil
}
