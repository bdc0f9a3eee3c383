package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// A plot shows, for each time on a logarithmic axis, how many questions were
// each decided within it. Its places are in the units of its SVG.
type plot struct {
	Width, Height            int
	Left, Right, Top, Bottom int // the area of the curve
	Times, Counts            []tick
	Path                     string

	Decided         int
	Median, Slowest string
}

type tick struct {
	At    int
	Label string
}

// leastTime, in seconds, is where shorter times are drawn.
const leastTime = 1e-5

// newPlot is nil if there are no times. It sorts them.
func newPlot(times []float64, total int) *plot {
	if len(times) == 0 {
		return nil
	}
	slices.Sort(times)
	quickest, slowest := times[0], times[len(times)-1]
	p := &plot{
		Width: 1200, Height: 290, Left: 70, Right: 1165, Top: 24, Bottom: 245,
		Decided: len(times), Median: duration(times[(len(times)-1)/2]), Slowest: duration(slowest),
	}
	power := func(seconds float64) float64 { return math.Log10(max(seconds, leastTime)) }
	low, high := math.Floor(power(quickest)), math.Floor(power(slowest))+1
	x := func(power float64) int {
		return p.Left + int(math.Round((power-low)/(high-low)*float64(p.Right-p.Left)))
	}
	y := func(n int) int { return p.Bottom - n*(p.Bottom-p.Top)/total }

	for power := low; power <= high; power++ {
		p.Times = append(p.Times, tick{x(power), humanize.SI(math.Pow10(int(power)), "s")})
		if power >= 0 {
			p.Times[len(p.Times)-1].Label = humanize.Comma(int64(math.Pow10(int(power)))) + " s"
		}
	}
	for n := 0; n <= total; n += roundStep(total) {
		p.Counts = append(p.Counts, tick{y(n), humanize.Comma(int64(n))})
	}
	// One step for each unit of width is all that can be seen.
	var path strings.Builder
	fmt.Fprintf(&path, "M%d %d", p.Left, p.Bottom)
	for i, seconds := range times {
		if at := x(power(seconds)); i+1 == len(times) || x(power(times[i+1])) > at {
			fmt.Fprintf(&path, "H%dV%d", at, y(i+1))
		}
	}
	p.Path = fmt.Sprintf("%sH%d", &path, p.Right)
	return p
}

// roundStep is the least of 1, 2, 5, 10, 20, … that divides total into at most five parts.
func roundStep(total int) int {
	for unit := 1; ; unit *= 10 {
		for _, step := range []int{unit, 2 * unit, 5 * unit} {
			if total <= 5*step {
				return step
			}
		}
	}
}
