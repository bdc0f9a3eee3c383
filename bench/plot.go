package main

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// drawPlot prints an SVG of how many questions each program leaves undecided after
// each time. Both scales are logarithmic, since the last few questions are the hard ones.
func drawPlot(printf printer, programs []series) {
	const (
		left, top, width, height = 70, 60, 620, 280
		earliest                 = 10 * time.Millisecond
	)
	asked := programs[0].asked
	x := func(d time.Duration) float64 {
		return left + width*math.Log(float64(max(d, earliest))/float64(earliest))/math.Log(float64(questionLimit/earliest))
	}
	y := func(open int) float64 { return top + height*(1-math.Log1p(float64(open))/math.Log1p(float64(asked))) }

	printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12" fill="#1f2328">`+"\n", left+width+40, top+height+50)
	printf(`<rect width="100%%" height="100%%" fill="#fff"/>` + "\n")
	printf(`<text x="%d" y="22" font-size="14">Questions still undecided after a time, of %s (lower is better)</text>`+"\n", left, count(asked))
	for _, tick := range []time.Duration{earliest, 3 * earliest, 10 * earliest, 30 * earliest, time.Second, questionLimit} {
		printf(`<path d="M%.1f %dv%d" stroke="#e1e4e8"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle">%[5]v</text>`+"\n", x(tick), top, height, top+height+16, tick)
	}
	for _, tick := range []int{0, 1, 10, 100, 1000} {
		printf(`<path d="M%d %.1fh%d" stroke="#e1e4e8"/><text x="%d" y="%.1f" text-anchor="end">%s</text>`+"\n", left, y(tick), width, left-8, y(tick)+4, count(tick))
	}
	printf(`<text x="%d" y="%d" text-anchor="middle">time for one question, whole process</text>`+"\n", left+width/2, top+height+38)
	for i, p := range programs {
		path, drawn := fmt.Sprintf("M%d %d", left, top), float64(top)
		for n, d := range slices.Sorted(slices.Values(p.decided)) {
			if at := y(asked - n - 1); at-drawn >= 1 || n == len(p.decided)-1 { // a step of less than a pixel would not show
				path, drawn = path+fmt.Sprintf("H%.1fV%.1f", x(d), at), at
			}
		}
		printf(`<path d="%sH%d" fill="none" stroke="%s" stroke-width="2"/>`+"\n", path, left+width, p.color)
		printf(`<rect x="%d" y="35" width="14" height="10" fill="%s"/><text x="%d" y="44">%s: %s decided</text>`+"\n",
			left+220*i, p.color, left+220*i+19, p.name, count(len(p.decided)))
	}
	printf("</svg>\n")
}
