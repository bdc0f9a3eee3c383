package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	askings = 51 // of each goal; they are too quick for a few to give a steady median
	// sameCost is how many times as long a goal may take on 100 copies as on one.
	sameCost = 2.0
)

// console is a REPL that is driven through pipes.
type console struct {
	in  io.Writer
	out *bufio.Scanner
}

var lastLine = regexp.MustCompile(`\banswers?$`)

// ask returns the lines that answer a goal, and the time until the last of them.
func (c console) ask(goal string) (lines []string, took time.Duration, err error) {
	start := time.Now()
	if _, err := fmt.Fprintf(c.in, "?- %s.\n", goal); err != nil {
		return nil, 0, err
	}
	for c.out.Scan() {
		lines = append(lines, c.out.Text())
		if strings.HasPrefix(c.out.Text(), "error") || strings.HasPrefix(c.out.Text(), "note") {
			break
		} else if lastLine.MatchString(c.out.Text()) {
			return lines, time.Since(start), nil
		}
	}
	return nil, 0, fmt.Errorf("no answer to %s: %q", goal, lines)
}

// openConsole starts a REPL on a family, and waits until it has the facts. It ends with ctx.
func (b *bench) openConsole(ctx context.Context, copies int) (console, error) {
	path := b.path(fmt.Sprintf("query-%d.inf", copies))
	if err := b.family(path, searchScheme, copies); err != nil {
		return console{}, err
	}
	cmd := exec.CommandContext(ctx, b.binary, "repl", path)
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmp.Or(inErr, outErr, cmd.Start()); err != nil {
		return console{}, err
	}
	context.AfterFunc(ctx, func() { _ = cmd.Wait() }) // it reports only that it was killed
	c := console{in, bufio.NewScanner(out)}
	c.out.Buffer(nil, 1<<24)
	_, _, err := c.ask("X = 1")
	return c, err
}

// query asks about the same nonterminal of the last copy, in a family of one and of a hundred.
func (b *bench) query() error {
	ctx, cancel := context.WithTimeout(b.ctx, b.limit)
	defer cancel()
	one, err := b.openConsole(ctx, 1)
	if err != nil {
		return err
	}
	hundred, err := b.openConsole(ctx, 100)
	if err != nil {
		return err
	}
	name, err := one.busiest()
	if err != nil {
		return err
	}
	note("Goals about %s, the nonterminal with the most typings, in the last copy of %s. A time runs from "+
		"sending the goal to a running REPL to the last line of its answer, and is the median of %d. "+
		"The first goal of a kind may have an index to build.", name, searchScheme, askings)
	header("goal", "answers", "1 copy", "100 copies", "ratio", "first, 100 copies")
	worst := 0.0
	for _, goal := range []string{
		`typed("F", L, T)`, `edge("F", L, T, G, M, U, P)`, `edge(G, L, T, "F", M, U, P)`,
		`flows(Term, "F", Param)`, `judged("F", Term, T, G, Env, Own)`,
	} {
		var took [2][]time.Duration
		var answers [2]string
		for range askings {
			for i, c := range []console{one, hundred} {
				lines, t, err := c.ask(strings.Replace(goal, `"F"`, fmt.Sprintf(`"%s_m%d"`, name, 99*i), 1))
				if err != nil {
					return err
				}
				words := strings.Fields(lines[len(lines)-1])
				took[i], answers[i] = append(took[i], t), words[len(words)-2]
			}
		}
		// The numbers may differ a little: what subsumption leaves out depends on the order of the facts.
		if slices.Contains(answers[:], "no") {
			return fmt.Errorf("%s has %s answers on one copy and %s on a hundred", goal, answers[0], answers[1])
		}
		small, large := slices.Sorted(slices.Values(took[0]))[askings/2], slices.Sorted(slices.Values(took[1]))[askings/2]
		ratio := large.Seconds() / small.Seconds()
		worst = max(worst, ratio)
		row("`"+goal+"`", strings.Join(slices.Compact(answers[:]), ", "), duration(small), duration(large), times(ratio), duration(took[1][0]))
	}
	targets()
	target("a goal with its nonterminal given costs at most "+times(sameCost)+" as much on 100 copies", times(worst), worst <= sameCost)
	endTable()
	return nil
}

// busiest returns the nonterminal with the most typings, without its copy's suffix.
func (c console) busiest() (string, error) {
	lines, _, err := c.ask(`Fewer = 0 - count : { typed(F, _, _) }, nonterminal(F, _, _)`)
	if err != nil {
		return "", err
	}
	first := regexp.MustCompile(`"(\w+)_m0"`).FindStringSubmatch(strings.Join(lines, "\n"))
	if first == nil {
		return "", fmt.Errorf("no nonterminal in %q", lines)
	}
	return first[1], nil
}
