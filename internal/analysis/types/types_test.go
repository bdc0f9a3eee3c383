package types_test

import (
	"cmp"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"infsat-dl/internal/analysis/types"
	"infsat-dl/internal/scheme"
)

func Example() {
	table := types.NewTable(types.Mode{})
	productive := table.Prepend(types.Requirement{Position: 1, Letters: 1}, types.Empty) // x: (pr, r)

	union := table.Union(productive, productive)
	fmt.Println(union.Env == productive, union.Duplicated)
	// Output: true 1
}

type bag map[types.Requirement]int

func bagOf(table *types.Table, env types.ID) bag {
	b := bag{}
	for r := range table.Requirements(env) {
		b[r]++
	}
	return b
}

// Unions and inclusions of lists are compared with those of plain multisets.
func TestEnvironmentsAreMultisets(t *testing.T) {
	rng, table := rand.New(rand.NewPCG(3, 4)), types.NewTable(types.Mode{})
	envs := []types.ID{types.Empty}
	for range 12 {
		r := types.Requirement{Position: uint16(1 + rng.IntN(3)), Letters: scheme.Letters(rng.IntN(6) & 3), Type: envs[rng.IntN(min(3, len(envs)))]}
		envs = append(envs, table.Prepend(r, types.Empty))
	}
	included := 0
	for range 5000 {
		left, right := envs[rng.IntN(len(envs))], envs[rng.IntN(13)]
		if rng.IntN(4) == 0 {
			right = envs[rng.IntN(len(envs))]
		}
		want, duplicated, suffices := bagOf(table, left), scheme.Letters(0), true
		for r, n := range bagOf(table, right) {
			suffices = suffices && want[r] >= n
			if room := max(1, bits.OnesCount8(uint8(r.Letters))); want[r]+n > room {
				want[r], duplicated = room, duplicated|r.Letters
			} else {
				want[r] += n
			}
		}
		for r, n := range bagOf(table, left) {
			suffices = suffices && (r.Letters == 0 || bagOf(table, right)[r] == n)
		}
		got := table.Union(left, right)
		if fmt.Sprint(bagOf(table, got.Env)) != fmt.Sprint(want) || got.Duplicated != duplicated || got != table.Union(right, left) {
			t.Fatalf("%v ∪ %v = %v, duplicating %d", bagOf(table, left), bagOf(table, right), bagOf(table, got.Env), got.Duplicated)
		}
		if !slices.IsSortedFunc(slices.Collect(table.Requirements(got.Env)), func(a, b types.Requirement) int { return cmp.Compare(b.Position, a.Position) }) {
			t.Fatalf("%v is out of order", bagOf(table, got.Env))
		}
		if table.Suffices(right, left) != suffices || suffices && table.Essence(left) != table.Essence(right) {
			t.Fatalf("Suffices(%v, %v) is %t", bagOf(table, right), bagOf(table, left), !suffices)
		}
		if suffices && right != left {
			included++
		}
		envs = append(envs, got.Env)
	}
	if included < 20 {
		t.Errorf("only %d proper inclusions were tried", included)
	}

	restored := types.NewTable(types.Mode{})
	if err := restored.Restore(table.Append(nil, 0, table.Len()), table.Len()); err != nil {
		t.Fatal(err)
	}
	for _, env := range envs {
		if !slices.Equal(slices.Collect(restored.Requirements(env)), slices.Collect(table.Requirements(env))) {
			t.Fatalf("list %d changed in storage", env)
		}
	}
}
