package main

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

const (
	mib = 1 << 20
	gib = 1 << 30
)

// note prints a paragraph.
func note(format string, args ...any) { fmt.Printf(format+"\n\n", args...) }

// header starts a table, whose columns after the first are aligned to the right.
// Rows are printed as they are measured, so that a long run shows its progress.
func header(titles ...string) {
	row(titles...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(titles)-1))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// targets ends a table and starts the one that target fills.
func targets() {
	fmt.Println()
	header("target", "measured", "result")
}

func target(what, measured string, met bool) {
	result := "**missed**"
	if met {
		result = "met"
	}
	row(what, measured, result)
}

// endTable follows a suite's last row.
func endTable() { fmt.Println() }

// figure gives three significant digits, or all of a whole part that has more.
func figure(x float64) string {
	switch size := math.Abs(x); {
	case size >= 99.95:
		return count(int64(math.Round(x)))
	case size >= 9.995:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.2f", x)
}

func count[T int | int64](n T) string {
	text := strconv.FormatInt(int64(n), 10)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func duration(d time.Duration) string {
	if d < time.Second {
		return figure(d.Seconds()*1000) + " ms"
	}
	return figure(d.Seconds()) + " s"
}

func memory(bytes int64) string {
	if bytes < gib {
		return figure(float64(bytes)/mib) + " MiB"
	}
	return figure(float64(bytes)/gib) + " GiB"
}

func times(x float64) string { return figure(x) + "×" }

// ratio is how many times as long as base the sample took.
func (s sample) ratio(base sample) float64 { return s.wall.Seconds() / base.wall.Seconds() }

func (s sample) time() string { return lowerBound(s.cutShort, duration(s.wall)) }

func (s sample) ratioText(base sample) string { return lowerBound(s.cutShort, times(s.ratio(base))) }

func lowerBound(is bool, text string) string {
	if is {
		return "> " + text
	}
	return text
}

func hardware() string {
	field := func(path, name string) string {
		text, _ := os.ReadFile(path) // only Linux has these files
		if match := regexp.MustCompile(name + `\s*: *(.*)`).FindSubmatch(text); match != nil {
			return strings.TrimSpace(string(match[1]))
		}
		return ""
	}
	text := fmt.Sprintf("%d cores", runtime.NumCPU())
	if model := field("/proc/cpuinfo", "model name"); model != "" {
		text += " of " + model
	}
	if kib, err := strconv.ParseInt(strings.TrimSuffix(field("/proc/meminfo", "MemTotal"), " kB"), 10, 64); err == nil {
		text += ", " + memory(kib<<10)
	}
	return fmt.Sprintf("%s, %s/%s, %s", text, runtime.GOOS, runtime.GOARCH, runtime.Version())
}
