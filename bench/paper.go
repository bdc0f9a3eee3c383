package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
)

// Below these times InfSat's start-up hides its work.
const (
	slowForDefault = 100 * time.Millisecond
	slowForBetter  = 50 * time.Millisecond
)

// race is one benchmark under both programs.
type race struct {
	name                 string
	ours, infsat, noftty sample
}

func (r race) speedup() float64 { return r.infsat.ratio(r.ours) }

func (r race) hasNoftty() bool { return r.noftty.wall > 0 || !r.noftty.cutShort }

// better is InfSat's quicker mode.
func (r race) better() sample {
	if r.hasNoftty() && r.noftty.wall < r.infsat.wall {
		return r.noftty
	}
	return r.infsat
}

func (b *bench) paper() error {
	entries, err := b.entries("infsat")
	if err != nil {
		return err
	}
	note(`%s. After ">", it reached a limit and the figure is a lower bound; after "?", its verdict was unknown. Its other verdicts equal ours.`, b.infsatSource())
	header("benchmark", "verdict", "facts", "peak", "infsat-dl", "InfSat", "InfSat -noftty", "speed-up", "over the better")
	var races []race
	for _, e := range entries {
		if !e.inPaper() {
			continue
		}
		samples, err := medians(b.runs, b.entryChecker(e), b.infsat(e, false), b.infsat(e, true))
		if err != nil {
			return err
		}
		r := race{strings.TrimSuffix(path.Base(e.name), ".inf"), samples[0], samples[1], samples[2]}
		races = append(races, r)
		r.print()
	}
	if err := paperTargets(races); err != nil || b.chartPath == "" {
		return err
	}
	return writeFile(b.chartPath, func(printf printer) { drawChart(printf, races) })
}

func (r race) print() {
	peerTime := func(s sample) string {
		if s.result.Verdict == check.Unknown {
			return "? " + s.time()
		}
		return s.time()
	}
	noftty, verdict := "not recorded", string(r.ours.result.Verdict)
	if r.hasNoftty() {
		noftty = peerTime(r.noftty)
	}
	if r.ours.result.Verdict == check.Bounded {
		verdict += " (" + string(r.ours.result.Reason) + ")"
	}
	row(r.name, verdict, count(r.ours.result.Stats.Facts), memory(r.ours.peak), r.ours.time(),
		peerTime(r.infsat), noftty, r.infsat.ratioText(r.ours), r.better().ratioText(r.ours))
}

func paperTargets(races []race) error {
	slow := slices.DeleteFunc(slices.Clone(races), func(r race) bool { return r.infsat.wall < slowForDefault })
	slowInBoth := slices.DeleteFunc(slices.Clone(races), func(r race) bool { return r.better().wall < slowForBetter })
	if len(slow) == 0 || len(slowInBoth) == 0 {
		return errors.New("InfSat was quick on every benchmark; is -infsat-limit too short?")
	}
	mean, meanText := meanSpeedup(slow)
	least := slices.MinFunc(slow, func(x, y race) int { return cmp.Compare(x.speedup(), y.speedup()) })
	closest := slices.MinFunc(slowInBoth, func(x, y race) int { return cmp.Compare(x.better().ratio(x.ours), y.better().ratio(y.ours)) })
	largest := slices.MaxFunc(races, func(x, y race) int { return cmp.Compare(x.ours.peak, y.ours.peak) })
	leastText := fmt.Sprintf("%s (%s)", least.infsat.ratioText(least.ours), least.name)

	targets()
	target(fmt.Sprintf("On the %d where InfSat needs 0.1 s or more: 100× faster in geometric mean", len(slow)), meanText, mean >= 100)
	target("On those: 300× faster in geometric mean", meanText, mean >= 300)
	target("On those: slower on none", leastText, least.speedup() >= 1)
	target("On those: 10× faster on each", leastText, least.speedup() >= 10)
	target(fmt.Sprintf("On the %d where InfSat's better mode needs 0.05 s or more: slower on none", len(slowInBoth)),
		fmt.Sprintf("%s (%s)", closest.better().ratioText(closest.ours), closest.name), closest.better().ratio(closest.ours) >= 1)
	target("None takes over 1 GiB", fmt.Sprintf("%s (%s)", memory(largest.ours.peak), largest.name), largest.ours.peak <= gib)
	endTable()
	finished := slices.DeleteFunc(slices.Clone(slow), func(r race) bool { return r.infsat.cutShort })
	if len(finished) > 0 && len(finished) < len(slow) {
		_, text := meanSpeedup(finished)
		note("On the %d of those that InfSat finished, the geometric mean is %s.", len(finished), text)
	}
	return nil
}

func meanSpeedup(races []race) (mean float64, text string) {
	logs, bounded := 0.0, false
	for _, r := range races {
		logs += math.Log(r.speedup())
		bounded = bounded || r.infsat.cutShort
	}
	mean = math.Exp(logs / float64(len(races)))
	return mean, lowerBound(bounded, times(mean))
}
