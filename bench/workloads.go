package main

import "math/rand/v2"

// workload is a Datalog program over pairs of numbers, with a maker of its inputs.
type workload struct {
	name   string
	inputs []string
	output string
	rules  string // in the syntax that Soufflé and Mangle share
	// nonlinear says that a rule has two recursive atoms.
	nonlinear bool
	// size gives a million or more derived facts.
	size     int
	generate func(rng *rand.Rand, size int, add func(relation string, a, b int))
}

func workloads() []workload {
	const closure = `
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), edge(Y, Z).`
	graph := func(edgesPerNode float64) func(*rand.Rand, int, func(string, int, int)) {
		return func(rng *rand.Rand, nodes int, add func(string, int, int)) {
			for range int(edgesPerNode * float64(nodes)) {
				add("edge", rng.IntN(nodes), rng.IntN(nodes))
			}
		}
	}
	return []workload{
		{"transitive closure, dense", []string{"edge"}, "path", closure, false, 1000, graph(50)},
		{"transitive closure, sparse", []string{"edge"}, "path", closure, false, 3000, graph(4.0 / 3)},
		{"same generation", []string{"parent"}, "same", `
same(X, Y) :- parent(P, X), parent(P, Y), X != Y.
same(X, Y) :- same(A, B), parent(A, X), parent(B, Y).`, false, 4000, randomTree},
		{"Andersen points-to", []string{"address", "assign", "load", "store"}, "points", `
points(V, H) :- address(V, H).
points(V, H) :- assign(V, W), points(W, H).
points(V, H) :- load(V, W), points(W, G), points(G, H).
points(G, H) :- store(V, W), points(V, G), points(W, H).`, true, 60_000, randomStatements},
	}
}

func randomTree(rng *rand.Rand, nodes int, add func(string, int, int)) {
	for child := 1; child < nodes; child++ {
		add("parent", rng.IntN(child), child)
	}
}

// randomStatements makes a program's pointer statements. As in real code, they
// stay within modules, and most of them are assignments.
func randomStatements(rng *rand.Rand, variables int, add func(string, int, int)) {
	const module = 400
	for base := 0; base < variables; base += module {
		for _, kind := range []struct {
			relation string
			count    int
		}{{"address", 60}, {"assign", 480}, {"load", 40}, {"store", 40}} {
			for range kind.count {
				add(kind.relation, base+rng.IntN(module), base+rng.IntN(module))
			}
		}
	}
}
