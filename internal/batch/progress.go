package batch

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"infsat-dl/internal/base/source"
)

const (
	redrawEvery = 200 * time.Millisecond // on a terminal
	lineEvery   = 10 * time.Second       // in a log
	barWidth    = 20
	// errorsShown keeps a wrong flag from filling the screen; the rows have all.
	errorsShown = 10
)

// Progress shows how a batch is going. A nil *Progress shows nothing.
type Progress struct {
	w     io.Writer
	width int

	mu      sync.Mutex
	summary Summary
	began   time.Time
	errors  int
	timer   *time.Timer // nil when no batch is running
}

// NewProgress draws a bar on a terminal of the given width, and writes plain
// lines if the width is 0.
func NewProgress(w io.Writer, width int) *Progress {
	return &Progress{w: w, width: width}
}

// Note writes a line of its own, clear of the bar. Any goroutine may call it.
func (p *Progress) Note(message string) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.line(message)
}

func (p *Progress) line(message string) {
	p.draw("")
	_, _ = fmt.Fprintln(p.w, oneLine(message))
}

func (p *Progress) draw(bar string) {
	if p.width > 0 {
		// A bar that wrapped could not be drawn over.
		_, _ = fmt.Fprint(p.w, "\r\x1b[K", bar[:min(len(bar), p.width-1)])
	}
}

func (p *Progress) start(s Summary) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.summary, p.began = s, time.Now()
	every := redrawEvery
	if p.width == 0 {
		every = lineEvery
		p.line(fmt.Sprintf("checking %d of %s", s.Left(), source.Plural(s.Files, "file")))
	}
	p.timer = time.AfterFunc(every, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.timer != nil {
			p.show(time.Since(p.began))
			p.timer.Reset(every)
		}
	})
}

func (p *Progress) update(s Summary, row Row) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.summary = s
	if row.Verdict != Error {
		return
	}
	switch p.errors++; {
	case p.errors <= errorsShown:
		message, _, _ := strings.Cut(row.Reason, "\n")
		if !strings.Contains(message, row.File) {
			message = row.File + ": " + message
		}
		p.line(message)
	case p.errors == errorsShown+1:
		p.line("further errors are only in the results")
	}
}

func (p *Progress) stop() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer.Stop()
	p.timer = nil
	p.draw("")
}

func (p *Progress) show(elapsed time.Duration) {
	s := p.summary
	done := s.Files - s.Left()
	status := fmt.Sprintf("%d/%d files", done, s.Files)
	if s.Errors > 0 {
		status += ", " + source.Plural(s.Errors, "error")
	}
	// Skipped files took no time, so they say nothing of the rate.
	if checked := done - s.Skipped; checked > 0 {
		left := elapsed / time.Duration(checked) * time.Duration(s.Left())
		status += fmt.Sprintf(", about %s left", max(left.Round(time.Second), time.Second))
	}
	if p.width == 0 {
		p.line(status)
		return
	}
	filled := barWidth * done / s.Files
	p.draw("[" + strings.Repeat("#", filled) + strings.Repeat("-", barWidth-filled) + "] " + status)
}

// String is the summary as people read it, without a final newline.
func (s Summary) String() string {
	text := fmt.Sprintf("%s in %s: %d unbounded, %d bounded, %d unknown, %s",
		source.Plural(s.Files, "file"), s.Elapsed.Round(time.Millisecond),
		s.Unbounded, s.Bounded, s.Unknown, source.Plural(s.Errors, "error"))
	if s.Skipped > 0 {
		text += fmt.Sprintf(" (%d already done)", s.Skipped)
	}
	if s.Others > 0 {
		text += fmt.Sprintf("\nKept %s for files outside this batch.", source.Plural(s.Others, "row"))
	}
	if s.Left() > 0 {
		text += fmt.Sprintf("\nStopped with %s left. Run the same command to go on.", source.Plural(s.Left(), "file"))
	}
	return text
}
