package batch

import (
	"bytes"
	"strings"
	"testing"
	"time"
)

func TestEstimateIsRightOrAbsent(t *testing.T) {
	type group struct {
		jobs int
		each time.Duration
		size int64
	}
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		groups []group
		shown  bool
	}{
		"alike":                {[]group{{200, 100 * ms, 1000}}, true},
		"a slow one first":     {[]group{{1, 3000 * ms, 1000}, {79, 60 * ms, 1000}}, false},
		"the large ones first": {[]group{{30, 200 * ms, 1e6}, {270, 7 * ms, 1000}}, false},
		"the large ones last":  {[]group{{270, 10 * ms, 1000}, {30, 2000 * ms, 1e6}}, false},
	} {
		var p pace
		var total, now time.Duration
		for _, g := range c.groups {
			p.jobs, p.bytes, total = p.jobs+g.jobs, p.bytes+int64(g.jobs)*g.size, total+time.Duration(g.jobs)*g.each
		}
		shown := false
		for _, g := range c.groups {
			for range g.jobs {
				now += g.each
				p.add(now, g.size)
				left, known := p.timeLeft(now)
				if truth := total - now; known && (left > 3*truth+time.Second || left < truth/3) {
					t.Fatalf("%s: after %s it says %s, with %s left", name, now, left, truth)
				}
				shown = shown || known
			}
		}
		if c.shown && !shown {
			t.Errorf("%s: there never was an estimate", name)
		}
	}
}

func TestProgressKeepsNamesAsText(t *testing.T) {
	for _, terminal := range []bool{false, true} {
		var out bytes.Buffer
		p := NewProgress(&out, terminal)
		p.start(Summary{Total: 1}, 0)
		p.update(Summary{Total: 1, Errors: 1}, Row{File: "\x1b.inf", Verdict: Error, Reason: "bad\nmore"}, 0)
		status := p.status()
		p.stop()
		if !strings.Contains(out.String(), `\x1b.inf: bad`+"\n") || !strings.HasPrefix(status, "1/1 file in ") || !strings.HasSuffix(status, ", 1 error") {
			t.Errorf("terminal %t: wrote %q, with the status %q", terminal, &out, status)
		}
	}
}
