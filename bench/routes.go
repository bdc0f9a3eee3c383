package main

import (
	"fmt"
	"math"
	"path/filepath"
)

// routesProgram finds the cheapest routes across a square grid. It is formatted
// with the grid's side, its number of cells and the highest toll.
const routesProgram = `
.decl cell(i: number)
.decl hop(a: number, b: number, toll: number)
.decl fare(to: number, total: number)
cell(0).
cell(i + 1) :- cell(i), i + 1 < %[2]d.
hop(i, j, t), hop(j, i, t) :- cell(i), (j = i + 1, j %% %[1]d != 0 ; j = i + %[1]d), j < %[2]d,
    t = 1 + ((i * 40503 + j) * (j * 69069 + 1) bshru 4) %% %[3]d.
fare(0, 0).
fare(b, t + p) :- fare(a, t), hop(a, b, p).
fare(s, dear) <= fare(s, cheap) :- cheap < dear.
.output fare
`

// routes shows that shortest paths by subsumption grow as n log n, whatever the tolls.
func (b *bench) routes() error {
	sides := [2]int{200, 800}
	small, large := sides[0]*sides[0], sides[1]*sides[1]
	note("The grids have %s and %s cells. A cost of n log n would grow %s.", count(small), count(large),
		times(float64(large)*math.Log(float64(large))/(float64(small)*math.Log(float64(small)))))
	header("tolls up to", "smaller", "larger", "growth")
	for _, toll := range []int{100, 1_000_000} {
		var trials []trial
		for _, side := range sides {
			program := b.path(fmt.Sprintf("routes-%d-%d.dl", side, toll))
			if err := writeFile(program, func(printf printer) { printf(routesProgram, side, side*side, toll) }); err != nil {
				return err
			}
			trials = append(trials, func() (sample, error) { return b.fares(program, side*side) })
		}
		samples, err := medians(b.runs, trials...)
		if err != nil {
			return err
		}
		row(count(toll), samples[0].time(), samples[1].time(), samples[1].ratioText(samples[0]))
	}
	endTable()
	return nil
}

// fares runs a program, and requires one fare for each cell.
func (b *bench) fares(program string, cells int) (sample, error) {
	out := b.path("fares")
	s, err := b.succeed(b.binary, "run", program, "-D", out)
	if err != nil {
		return s, err
	}
	got, err := digestLines(filepath.Join(out, "fare.csv"))
	if err == nil && got.lines != cells {
		err = fmt.Errorf("%d fares for %d cells", got.lines, cells)
	}
	return s, err
}
