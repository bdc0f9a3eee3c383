package batch

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"infsat-dl/internal/base/source"
)

const (
	lineEvery = 10 * time.Second // in a log
	barWidth  = 22
	// maxShown limits the errors, and the warnings, so that a wrong flag does not fill the screen.
	maxShown = 10
)

// Progress shows how a batch is going. A nil *Progress shows nothing.
type Progress struct {
	w        io.Writer
	terminal bool

	writing sync.Mutex    // guards w and the next three
	bars    *mpb.Progress // while a batch runs on a terminal
	bar     *mpb.Bar
	timer   *time.Timer // while a batch runs in a log

	// The bar's goroutine reads the next three. They need a lock of their own, because
	// Note holds writing while it waits for that goroutine.
	counting sync.Mutex
	summary  Summary
	pace     pace
	began    time.Time

	errors, warnings map[string]bool // those that were shown
}

// NewProgress draws a bar if w is a terminal, and otherwise writes plain lines.
func NewProgress(w io.Writer, terminal bool) *Progress {
	return &Progress{w: w, terminal: terminal, errors: map[string]bool{}, warnings: map[string]bool{}}
}

// Note writes a line of its own, clear of the bar. Any goroutine may call it.
func (p *Progress) Note(message string) {
	if p == nil {
		return
	}
	p.writing.Lock()
	defer p.writing.Unlock()
	p.line(message)
}

func (p *Progress) line(message string) {
	line := []byte(source.Escape(message) + "\n")
	if p.bars != nil {
		if _, err := p.bars.Write(line); err == nil {
			return
		}
	}
	_, _ = p.w.Write(line) // progress is not worth failing for
}

// start is given the size of the files that are left.
func (p *Progress) start(s Summary, bytes int64) {
	if p == nil {
		return
	}
	p.summary, p.began, p.pace = s, time.Now(), pace{jobs: s.Left(), bytes: bytes}
	p.writing.Lock()
	defer p.writing.Unlock()
	if p.terminal {
		p.bars = mpb.New(mpb.WithOutput(p.w), mpb.WithAutoRefresh())
		status := decor.Any(func(decor.Statistics) string { return p.status() })
		// A total of 0 keeps the bar from completing: mpb writes lines only while a bar is drawn.
		p.bar = p.bars.AddBar(0, mpb.BarWidth(barWidth), mpb.AppendDecorators(status))
		p.bar.SetTotal(int64(s.Total), false)
		p.bar.SetCurrent(int64(s.Skipped))
		return
	}
	p.line(fmt.Sprintf("checking %d of %s", s.Left(), s.plural(s.Total)))
	p.timer = time.AfterFunc(lineEvery, func() {
		p.writing.Lock()
		defer p.writing.Unlock()
		if p.timer != nil {
			p.line(p.status())
			p.timer.Reset(lineEvery)
		}
	})
}

func (p *Progress) update(s Summary, row Row, size int64) {
	if p == nil {
		return
	}
	p.counting.Lock()
	p.summary = s
	p.pace.add(time.Since(p.began), size)
	p.counting.Unlock()
	if p.bar != nil {
		p.bar.Increment()
	}
	if row.Verdict == Error {
		message, _, _ := strings.Cut(row.Reason, "\n")
		if !strings.Contains(message, row.File) {
			message = row.File + ": " + message
		}
		p.showFirst(p.errors, "errors", message)
	} else if row.Result != nil {
		for _, w := range row.Warnings {
			p.showFirst(p.warnings, "warnings", w.Text(row.File))
		}
	}
}

// showFirst shows a message once, if it is among the first of its kind.
func (p *Progress) showFirst(shown map[string]bool, kind, message string) {
	if shown[message] || len(shown) > maxShown {
		return
	}
	if shown[message] = true; len(shown) > maxShown {
		message = "further " + kind + " are only in the results"
	}
	p.Note(message)
}

func (p *Progress) stop() {
	if p == nil {
		return
	}
	p.writing.Lock()
	defer p.writing.Unlock()
	if p.bars != nil {
		p.bar.Abort(true)
		p.bars.Wait()
	} else {
		p.timer.Stop()
	}
	p.bars, p.bar, p.timer = nil, nil, nil
}

func (p *Progress) status() string {
	p.counting.Lock()
	defer p.counting.Unlock()
	s, elapsed := p.summary, time.Since(p.began)
	status := fmt.Sprintf("%d/%s in %s", s.Total-s.Left(), s.plural(s.Total), elapsed.Round(time.Second))
	if s.Errors > 0 {
		status += ", " + source.Plural(s.Errors, "error")
	}
	if left, known := p.pace.timeLeft(elapsed); known {
		status += fmt.Sprintf(", about %s left", max(left.Round(time.Second), time.Second))
	}
	return status
}

// pace is how far this run has come.
type pace struct {
	jobs             int
	finished         []time.Duration // when each job finished
	bytes, bytesDone int64
}

func (p *pace) add(at time.Duration, size int64) {
	p.finished, p.bytesDone = append(p.finished, at), p.bytesDone+size
}

// timeLeft is known only when the rate in jobs, the rate in bytes and the recent
// rate agree on it. A few schemes often take most of a batch's time, so any one
// of these alone can be wrong many times over.
func (p *pace) timeLeft(elapsed time.Duration) (left time.Duration, known bool) {
	done := len(p.finished)
	if elapsed < 2*time.Second || done < max(5, p.jobs/20) || p.bytesDone == 0 {
		return 0, false
	}
	jobsLeft, recent := float64(p.jobs-done), done/2
	recentShare := 1 - float64(p.finished[done-recent-1])/float64(elapsed)
	guesses := []float64{
		jobsLeft / float64(done),
		float64(p.bytes-p.bytesDone) / float64(p.bytesDone),
		jobsLeft / float64(recent) * recentShare,
	}
	slices.Sort(guesses)
	return time.Duration(guesses[1] * float64(elapsed)), guesses[2] <= 2*guesses[0]
}
