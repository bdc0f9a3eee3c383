package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"

	"infsat-dl/check"
)

// surveyed are the published schemes with the most terminals, the largest first.
var surveyed = []string{"hrs/Flow/Yes/cfa-life2.hrs", "hrs/Flow/Yes/cfa-matrix-1.hrs", "hrs/Flow/Yes/cfa-psdes.hrs"}

// survey compares a survey with a check of each terminal, in time and in answers.
func (b *bench) survey() error {
	note("Each terminal is checked once, in a process of its own. Its verdict and maximum equal those of the survey.")
	header("scheme", "terminals", "separate checks", "survey", "faster by")
	var speedUps []float64
	for _, name := range surveyed {
		path := filepath.Join(b.corpusDir, name)
		together, err := b.median(func() (sample, error) { return b.succeed(b.binary, "survey", "--json", path) })
		if err != nil {
			return err
		}
		var rows []check.SurveyRow
		if err := json.Unmarshal([]byte(together.stdout), &rows); err != nil {
			return fmt.Errorf("reading the survey of %s: %w", name, err)
		}
		var separate sample
		for _, r := range rows {
			alone, err := b.check(r.Verdict, "--count", r.Terminal, path)
			if err != nil {
				return err
			} else if alone.result.Max != r.Max {
				return fmt.Errorf("WRONG MAXIMUM of %s in %s: the survey has %q, its check %q", r.Terminal, name, r.Max, alone.result.Max)
			}
			separate.wall += alone.wall
		}
		row(name, count(len(rows)), separate.time(), together.time(), separate.ratioText(together))
		speedUps = append(speedUps, separate.ratio(together))
	}
	targets()
	target("The survey of "+filepath.Base(surveyed[0])+" is at least 5× faster", times(speedUps[0]), speedUps[0] >= 5)
	endTable()
	return nil
}
