package main

import (
	"strings"
	"testing"
)

func TestSurveyCommand(t *testing.T) {
	const file = "%BEGING S = open (Loop (close end)). Loop k = or k (read (Loop k)). Unused = never end. %ENDG"
	survey := func(text string, flags ...string) outcome {
		return invoke(t, text, append([]string{"survey", "-"}, flags...)...)
	}
	survey(file, "--strict").expect(t, exitOK, `terminal  largest count
close     1
end       1
never     0
open      1
or        unbounded
read      unbounded
<stdin>: 6 terminals, 2 unbounded, 4 bounded; `, "")
	survey(file, "--json").expect(t, exitOK, `[{"terminal":"close","file":"<stdin>","verdict":"bounded","reason":"safe","max":"1",`, "")
	survey(file, "--json").expect(t, exitOK, `"Growth: each round emits read, in Loop (line 1)."`, "")
	survey(file, "--within", "read?").expect(t, exitOK, "read      1\n", "")
	survey(file, "--within", "raed").expect(t, exitBadInput, "", "raed")
	survey(file, "--count", "read").expect(t, exitBadInput, "", "is for check")
	survey(file, "--timeout", "1ns").expect(t, exitUndecided, "", "stopped while reading")
	survey("%BEGING S = F. %ENDG").expect(t, exitBadInput, "", "<stdin>:1:")
	invoke(t, file, "check", "-").expect(t, exitBadInput, "", "run survey")

	const endless = "%BEGING S = tick (tock S). %ENDG"
	if got := survey(endless); got.code != exitOK || strings.Count(got.stderr, "warning:") != 1 {
		t.Errorf("got %+v", got)
	}
	survey(endless, "--strict").expect(t, exitBadInput, "", "no-finite-outcome")
	survey(endless, "--prefixes").expect(t, exitOK, "tock      unbounded\n", "")
}
