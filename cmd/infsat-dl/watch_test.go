package main

import (
	"encoding/json"
	"os"
	"regexp"
	"testing"
	"time"
)

func TestWatchGivesEachAnswerATime(t *testing.T) {
	file := tempFile(t, "x.inf", "Grammar. S -> a e. End.")
	c := startChild(t, "check", "--watch", file)
	headed := regexp.MustCompile(`\n--- \d\d:\d\d:\d\d ---\n\S+: (un)?bounded\n$`)
	for _, next := range []string{"Grammar. S -> b e (a S). End.", "Grammar. S -> a (a e). End.", "Grammar. S -> a e. End."} {
		answer := ""
		for !regexp.MustCompile(`: (un)?bounded\n$`).MatchString(answer) {
			answer += nextLine(t, c.stdout)
		}
		if !headed.MatchString(answer) {
			t.Errorf("got %q", answer)
		}
		overwrite(t, file, next)
	}
	c.end(os.Interrupt)

	c = startChild(t, "check", "--watch", "--json", file)
	defer c.end(os.Interrupt)
	var answer struct {
		Verdict string
		Time    time.Time
	}
	if err := json.Unmarshal([]byte(nextLine(t, c.stdout)), &answer); err != nil || answer.Verdict != "bounded" || answer.Time.IsZero() {
		t.Errorf("got %+v, %v", answer, err)
	}
}
