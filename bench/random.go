package main

import (
	"fmt"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

// random checks small seeded schemes under --max, within this process.
func (b *bench) random() error {
	const schemes, limit = 100_000, 2 * time.Second
	seen := map[string]int{}
	var slow []int
	for seed := range schemes {
		text, read := schemetest.Sample(seed)
		options := check.Options{Count: read.Count, Tree: read.Tree, Max: true, Timeout: limit}
		result, err := check.Source(b.ctx, "random", []byte(text), options)
		if err != nil || b.ctx.Err() != nil {
			return err
		}
		kind := string(result.Verdict)
		switch {
		case result.Verdict == check.Unknown:
			kind += " (" + string(result.Reason) + ")"
		case result.Verdict == check.Bounded && result.Max == "":
			kind += ", with no maximum"
		}
		if seen[kind]++; result.Stats.Seconds >= limit.Seconds() {
			slow = append(slow, seed)
		}
	}
	note("%s schemes of up to order 4, each under `--max` and stopped after %v. Those stopped have the seeds %v.", count(schemes), limit, slow)
	header("answer", "schemes")
	for _, kind := range []string{"unbounded", "bounded", "bounded, with no maximum", "unknown (timeout)", "unknown (unsafe)"} {
		row(kind, count(seen[kind]))
	}
	targets()
	target("None is unknown for being unsafe", count(seen["unknown (unsafe)"]), seen["unknown (unsafe)"] == 0)
	target("Every bounded one has a maximum", count(seen["bounded, with no maximum"])+" lack it", seen["bounded, with no maximum"] == 0)
	target(fmt.Sprintf("At most 2 pass %v", limit), count(len(slow)), len(slow) <= 2)
	endTable()
	return nil
}
