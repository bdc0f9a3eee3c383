package page

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/internal/base/source"
)

// Batch is the page of a batch: a table of its answers, and a plot of how many
// questions were decided in how much time.
type Batch struct {
	Name     string // of the results file
	Answers  []Answer
	Left     int  // questions that have no answer yet
	Compared bool // some answers were compared with expected ones
}

// An Answer is one row of a batch.
type Answer struct {
	File, Flags     string
	Verdict, Reason string
	Max, MaxAtLeast string // in decimal, or empty
	Warnings        []string
	Difference      string // from the expected answer

	// Measured says that the rest is known.
	Measured bool
	Rules    int
	Facts    int64
	Seconds  float64
}

const (
	// More than maxRows would make sorting sluggish. Together they may take maxRowBytes.
	maxRows     = 5000
	maxRowBytes = 4 << 20
	rowMarkup   = 450 // bytes in a row besides its texts, at most
	maxText     = 300 // bytes of one text
	maxDigits   = 12
)

var verdicts = []string{"unbounded", "bounded", "unknown", "error"}

func (a Answer) decided() bool { return a.Verdict == "bounded" || a.Verdict == "unbounded" }

type batchView struct {
	Batch
	Total, Differing, Omitted int
	Time, Folder              string
	Counts                    []verdictCount
	Plot                      *plot
	Rows                      []rowView
}

type verdictCount struct {
	Verdict string
	N       int
}

type rowView struct {
	File, Flags, Verdict, Reason, Difference, Warnings string
	Numbers                                            [4]number // max, rules, facts, time
}

// A number is shown as Text and sorted by Key.
type number struct{ Key, Text string }

// Write writes the page. It stays under 5 MB for any number of answers.
func (b Batch) Write(w io.Writer) error {
	folder := commonFolder(b.Answers)
	view := batchView{Batch: b, Total: len(b.Answers) + b.Left, Folder: shown(folder), Rows: rowsFor(b.Answers, folder)}
	view.Name, view.Omitted = shown(b.Name), len(b.Answers)-len(view.Rows)
	counts := map[string]int{}
	var times []float64
	total := 0.0
	for _, a := range b.Answers {
		counts[a.Verdict]++
		total += a.Seconds
		if a.Difference != "" {
			view.Differing++
		}
		if a.decided() {
			times = append(times, a.Seconds)
		}
	}
	for _, verdict := range verdicts {
		view.Counts = append(view.Counts, verdictCount{verdict, counts[verdict]})
	}
	view.Time, view.Plot = duration(total), newPlot(times, view.Total)
	return write(w, "batch", view)
}

// commonFolder is the path, with its last slash, that every file starts with.
func commonFolder(answers []Answer) string {
	if len(answers) == 0 {
		return ""
	}
	folder, _ := filepath.Split(answers[0].File)
	for _, a := range answers {
		for !strings.HasPrefix(a.File, folder) {
			folder = folder[:strings.LastIndexAny(folder[:len(folder)-1], `/\`)+1]
		}
	}
	return folder
}

// rowsFor keeps the answers' order. If they do not all fit, it prefers the
// unexpected, the undecided and the slow.
func rowsFor(answers []Answer, folder string) []rowView {
	interest := func(a Answer) int {
		switch {
		case a.Difference != "":
			return 2
		case !a.decided():
			return 1
		}
		return 0
	}
	order := make([]int, len(answers))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(interest(answers[j]), interest(answers[i])), cmp.Compare(answers[j].Seconds, answers[i].Seconds))
	})
	views, room := map[int]rowView{}, maxRowBytes
	for _, i := range order[:min(len(order), maxRows)] {
		view := rowFor(answers[i], folder)
		if room -= view.size(); room < 0 {
			break
		}
		views[i] = view
	}
	var rows []rowView
	for _, i := range slices.Sorted(maps.Keys(views)) {
		rows = append(rows, views[i])
	}
	return rows
}

func rowFor(a Answer, folder string) rowView {
	// The rest of an error is an excerpt, which needs its own layout. CSV spells the line's end out.
	reason, _, _ := strings.Cut(strings.Replace(a.Reason, `\n    `, "\n", 1), "\n")
	row := rowView{
		File: shown(strings.TrimPrefix(a.File, folder)), Flags: shown(a.Flags), Verdict: shown(a.Verdict), Reason: shown(reason),
		Difference: shown(a.Difference), Warnings: shown(strings.Join(a.Warnings, " ")),
	}
	if a.Max != "" {
		row.Numbers[0] = count(a.Max, "")
	} else if a.MaxAtLeast != "" {
		row.Numbers[0] = count(a.MaxAtLeast, "≥ ")
	}
	if a.Measured {
		row.Numbers[1] = number{strconv.Itoa(a.Rules), humanize.Comma(int64(a.Rules))}
		row.Numbers[2] = number{strconv.FormatInt(a.Facts, 10), humanize.Comma(a.Facts)}
		row.Numbers[3] = number{strconv.FormatFloat(a.Seconds, 'g', 6, 64), duration(a.Seconds)}
	}
	return row
}

// size is at least that of the row in the page.
func (r rowView) size() int {
	texts := r.File + r.Flags + strings.Repeat(r.Verdict, 3) + r.Reason + r.Difference + r.Warnings
	return rowMarkup + len(template.HTMLEscapeString(texts)) + len("#43;")*strings.Count(texts, "+") // templates escape + too
}

func shown(text string) string {
	return source.Clip(source.Escape(source.Clip(text, maxText)), maxText)
}

// count shows a decimal number of any length. Its key is about its logarithm.
func count(digits, prefix string) number {
	leading := digits[:min(len(digits), maxDigits)]
	n, _ := strconv.ParseInt(leading, 10, 64)
	key := strconv.FormatFloat(math.Log10(float64(n)+1)+float64(len(digits)-len(leading)), 'g', -1, 64)
	if leading == digits {
		return number{key, prefix + humanize.Comma(n)}
	}
	return number{key, fmt.Sprintf("%s%s.%se%d", cmp.Or(prefix, "≈ "), digits[:1], digits[1:4], len(digits)-1)}
}

func duration(seconds float64) string {
	switch {
	case seconds < 0.01:
		return fmt.Sprintf("%.2f ms", seconds*1000)
	case seconds < 1:
		return fmt.Sprintf("%.0f ms", seconds*1000)
	case seconds < 120:
		return fmt.Sprintf("%.1f s", seconds)
	}
	return (time.Duration(seconds) * time.Second).String()
}
