package main

import (
	"cmp"
	"html"
	"math"
	"os"
	"slices"
	"time"
)

// drawChart prints an SVG with bars for each benchmark, slowest for InfSat
// first, on a logarithmic scale from a millisecond.
func drawChart(printf printer, races []race) {
	const (
		left, top, plotWidth, rightMargin = 180, 62, 540, 80
		rowHeight, barHeight              = 26, 7
	)
	races = slices.SortedFunc(slices.Values(races), func(x, y race) int { return cmp.Compare(y.infsat.wall, x.infsat.wall) })
	series := []struct {
		name, color string
		of          func(race) sample
	}{
		{"InfSat", "#8c959f", func(r race) sample { return r.infsat }},
		{"InfSat -noftty", "#c9d1d9", func(r race) sample { return r.noftty }},
		{"infsat-dl", "#0969da", func(r race) sample { return r.ours }},
	}
	longest := time.Second
	for _, r := range races {
		longest = max(longest, r.infsat.wall, r.noftty.wall, r.ours.wall)
	}
	decades := func(d time.Duration) float64 { return math.Log10(max(d.Seconds()*1000, 1)) }
	length := func(d time.Duration) float64 { return plotWidth * decades(d) / decades(2*longest) }
	width, bottom := left+plotWidth+rightMargin, top+rowHeight*len(races)

	printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12" fill="#1f2328">`+"\n", width, bottom+30)
	printf(`<rect width="100%%" height="100%%" fill="#fff"/>` + "\n")
	title := "Time to a verdict, whole process (logarithmic scale; shorter is better)"
	if os.Getenv("INFSAT") == "" {
		title += ", InfSat as recorded"
	}
	printf(`<text x="%d" y="22" font-size="14">%s</text>`+"\n", left, title)
	for i, s := range series {
		printf(`<rect x="%d" y="35" width="14" height="10" fill="%s"/><text x="%d" y="44">%s</text>`+"\n", left+120*i, s.color, left+120*i+19, s.name)
	}
	printf(`<text x="%d" y="44">▸ stopped at a limit</text>`+"\n", left+120*len(series))
	printf(`<text x="%d" y="44" text-anchor="end">vs. InfSat</text>`+"\n", width-10)
	for tick := time.Millisecond; tick <= 2*longest; tick *= 10 {
		x, label := left+length(tick), count(tick.Milliseconds())+" ms"
		if tick >= time.Second {
			label = count(int64(tick/time.Second)) + " s"
		}
		printf(`<path d="M%.1f %dV%d" stroke="#e1e4e8"/><text x="%[1]f" y="%[4]d" text-anchor="middle">%[5]s</text>`+"\n", x, top-5, bottom, bottom+16, label)
	}
	for i, r := range races {
		y := top + rowHeight*i
		printf(`<text x="%d" y="%d" text-anchor="end">%s</text>`+"\n", left-8, y+15, html.EscapeString(r.name))
		for j, s := range series {
			bar, barTop := s.of(r), y+barHeight*j
			printf(`<rect x="%d" y="%d" width="%.1f" height="%d" fill="%s"/>`+"\n", left, barTop, length(bar.wall), barHeight, s.color)
			if bar.cutShort && bar.wall > 0 {
				printf(`<path d="M%.1f %dl6 3.5l-6 3.5z"/>`+"\n", left+length(bar.wall)+2, barTop)
			}
		}
		printf(`<text x="%d" y="%d" text-anchor="end">%s</text>`+"\n", width-10, y+15, html.EscapeString(r.infsat.ratioText(r.ours)))
	}
	printf("</svg>\n")
}
