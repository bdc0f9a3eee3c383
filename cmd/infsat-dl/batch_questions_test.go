package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/batchtest"
)

// questionsFolder has a table in which each line gets the answer that it expects.
func questionsFolder(t *testing.T) batchFolder {
	t.Helper()
	f := batchFolder{t, t.TempDir()}
	f.write("suite/true.hrs", "%BEGING\nS -> open Loop.\nLoop -> br (true end) (read Loop).\n%ENDG\n")
	f.write("suite/table.tsv", `file	flags	verdict	max	note
true.hrs	--count read	unbounded
true.hrs	--count true	bounded	1	a value, not a switch
true.hrs	--count 'open, true' --full	bounded	2
true.hrs	--each read,open	bounded
true.hrs	--count missing	error
true.hrs	--count read --db facts	error		a store belongs to the batch
`)
	return f
}

func TestQuestionsLocallyAndOverNATS(t *testing.T) {
	f := questionsFolder(t)
	url := batchtest.NewServer(t).ClientURL()
	worker := batchFolder{t, t.TempDir()}.start("worker", "--nats", url)
	defer worker.end(os.Kill)
	for output, flags := range map[string][]string{"local.csv": nil, "queued.jsonl": {"--nats", url}} {
		command := append([]string{"batch", "--questions", "suite/table.tsv", "-o", output}, flags...)
		f.start(append(command, "--timeout", "1m")...).wait().expect(t, exitOK, "As expected: 6 of 6", "table.tsv:7:10: unknown flag: --db")
		f.start(append(command, "--timeout", "2m")...).wait().expect(t, exitOK, "3 bounded, 0 unknown, 2 errors (5 already done)", "")
	}
	if got := f.lines("queued.jsonl"); got != 6 {
		t.Errorf("%d rows", got)
	}
}

func TestQuestionsExitCodes(t *testing.T) {
	f := questionsFolder(t)
	ask := func(line string, flags ...string) outcome {
		f.write("t.tsv", "file\tflags\tverdict\tmax\nsuite/true.hrs\t"+line)
		return f.start(append([]string{"batch", "--questions", "t.tsv", "-o", "out.csv"}, flags...)...).wait()
	}
	ask("--count open\tbounded\t2").expect(t, exitUnexpected, "count=open: expected bounded with max 2, got bounded with max 1", "")
	for range 2 { // the second time from the stored rows
		ask("--count open --at-most 0").expect(t, exitUnexpected, "expected at most 0, got bounded", "")
		ask("--count open --max", "--at-most", "1").expect(t, exitOK, "1 of 1", "")
	}
	f.start("batch", "suite", "--count", "read", "--at-most", "9", "-o", "plain.csv").wait().
		expect(t, exitUnexpected, "true.hrs count=read at-most=9: expected at most 9, got unbounded", "")
	ask("--count missing").expect(t, exitBadInput, "1 error", "missing")
	ask("--count open\tbounded", "--count", "read").expect(t, exitOK, "1 of 1", "")
	ask("\tunbounded", "--count", "read").expect(t, exitOK, "1 of 1", "")
}

func TestFlagsThatClashCostNoRow(t *testing.T) {
	f := questionsFolder(t)
	f.start("batch", "suite", "--count", "read", "-o", "out.jsonl").wait().expect(t, exitOK, "1 unbounded", "")
	f.start("batch", "suite", "--each", "open,read", "--at-most", "1", "-o", "out.jsonl").wait().expect(t, exitBadInput, "", "needs one letter")
	if row := f.rows("out.jsonl")["suite/true.hrs"]; row.Verdict != "unbounded" {
		t.Errorf("got %+v", row)
	}
}

func TestExpectedMaxIsWorkedOut(t *testing.T) {
	f := batchFolder{t, t.TempDir()}
	// A tower of exponentials, whose count is past the budget of a plain check.
	var tower strings.Builder
	tower.WriteString("%BEGING\nS -> F0 G2 G1 G0.\n")
	const height = 1000
	for i := range height {
		fmt.Fprintf(&tower, "F%d f x1 x0 -> F%d (F%[2]d f) x1 x0.\n", i, i+1)
	}
	fmt.Fprintf(&tower, "F%d f x1 x0 -> G3 f x1 x0.\nG3 f z x0 -> f (f z) x0.\nG2 f z -> f (f z).\nG1 z -> a z.\nG0 -> c.\n%%ENDG\n", height)
	f.write("tower.hrs", tower.String())
	url := batchtest.NewServer(t).ClientURL()
	defer f.start("worker", "--nats", url).end(os.Kill)
	ask := func(lines string) batch.Row {
		f.write("t.tsv", "file\tflags\tmax\n"+lines)
		f.start("batch", "--questions", "t.tsv", "-o", "out.jsonl", "--timeout", "5m").wait().expect(t, exitOK, "1 bounded", "")
		return f.rows("out.jsonl")["tower.hrs"]
	}
	if row := ask("tower.hrs\t--count c"); row.Result == nil || row.MaxAtLeast == "" {
		t.Fatalf("the tower is too low for this test: %+v", row.Result)
	}
	if row := ask("tower.hrs\t--count c\t1"); row.Max != "1" || row.Flags != "count=c timeout=5m0s" {
		t.Errorf("got %+v", row)
	}
	f.write("t.tsv", "file\tflags\tmax\ntower.hrs\t--count c\t1\ntower.hrs\t--count c --max")
	f.start("batch", "--questions", "t.tsv", "-o", "twice.csv", "--nats", url).wait().expect(t, exitOK, "2 bounded", "")
}

func TestBatchPassesOnWarnings(t *testing.T) {
	f := batchFolder{t, t.TempDir()}
	f.write("x.inf", "Grammar.\nS -> e.\nEnd.\n")
	f.start("batch", "x.inf", "-o", "out.csv").wait().expect(t, exitOK, "warnings for 1 file", "[nothing-counted]")
	f.start("batch", "x.inf", "-o", "out.csv").wait().expect(t, exitOK, "(1 already done)\nThe results have warnings", "")
	f.start("batch", "x.inf", "-o", "out.csv", "--strict").wait().expect(t, exitBadInput, "1 error", "[nothing-counted]")
}

func TestPageHasTheRowsOfEarlierRuns(t *testing.T) {
	f := questionsFolder(t)
	f.write("t.tsv", "file\tflags\tmax\nsuite/true.hrs\t--count open,true\t7")
	for _, output := range []string{"out.csv", "out.jsonl"} {
		command := []string{"batch", "--questions", "t.tsv", "-o", output}
		f.start(command...).wait()
		f.start(append(command, "--html", output+".html")...).wait().expect(t, exitUnexpected, "1 already done", "")
		html, err := os.ReadFile(filepath.Join(f.dir, output+".html"))
		for _, want := range []string{"count=open,true", ">2<", "expected max 7, got bounded with max 2", "1 of 1 were decided"} {
			if err != nil || !strings.Contains(string(html), want) {
				t.Errorf("%s: no %q in the page: %v", output, want, err)
			}
		}
	}
}

// A flag that check gains must change the options of a job, or be listed here.
func TestEveryFlagOfCheckReachesAJob(t *testing.T) {
	const notForAJob = "db watch json expect certificate graph graph-nodes html jobs"
	values := map[string]string{"bool": "true", "duration": "7s", "names": "a,b", "string": "a b*"}
	newCheckCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		if strings.Contains(" "+notForAJob+" ", " "+flag.Name+" ") {
			return
		}
		value, known := values[flag.Value.Type()]
		if !known {
			value = "7"
		}
		args := []string{"--" + flag.Name + "=" + value}
		direct, err := parseJobFlags(args)
		if err != nil {
			t.Errorf("%s: %v", args, err)
			return
		}
		want, _ := direct.options()
		settings, _ := lineSettings(batch.Settings{}, args)
		if got, err := jobOptions(settings); err != nil || !reflect.DeepEqual(got, want) || reflect.ValueOf(got).IsZero() {
			t.Errorf("%s became %q and then %+v, %v", args, settings, got, err)
		}
	})
}
