package report

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"infsat-dl/check"
)

const (
	// quietFor keeps a quick check from flashing a line that no one could read.
	quietFor    = 500 * time.Millisecond
	redrawEvery = 100 * time.Millisecond
	eraseLine   = "\r\x1b[K"
)

// Progress keeps one line of a terminal up to date during a long check.
type Progress struct {
	w     io.Writer // nil if there is no terminal
	width int
	drawn time.Duration // when in this check the line was last drawn; zero if it is not shown
}

// NewProgress returns a Progress that draws on w if it is a terminal, and
// otherwise does nothing.
func NewProgress(w io.Writer) *Progress {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return &Progress{}
	}
	return &Progress{w: w, width: width}
}

// Update is for check.Options.Progress.
func (p *Progress) Update(stats check.Stats) {
	p.draw(seconds(stats.Seconds), count(stats.Facts, "fact"))
}

func (p *Progress) draw(elapsed time.Duration, done string) {
	if p.w == nil || elapsed < quietFor || elapsed < p.drawn+redrawEvery {
		return
	}
	p.drawn = elapsed
	line := fmt.Sprintf("%s, %s (Ctrl-C stops)", done, duration(elapsed))
	if p.width > 0 { // a line that wrapped could not be erased
		line = line[:min(len(line), p.width-1)]
	}
	_, _ = io.WriteString(p.w, eraseLine+line) // progress is not worth failing for
}

// Clear erases the line. Call it when a check has ended.
func (p *Progress) Clear() {
	if p.drawn > 0 {
		_, _ = io.WriteString(p.w, eraseLine)
	}
	p.drawn = 0
}
