package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
)

// repeatBudget ends the repeats of a measurement: long runs vary little.
const repeatBudget = 5 * time.Second

// sample is one run of a process.
type sample struct {
	wall time.Duration
	peak int64 // resident bytes
	// cutShort says that a limit ended the run, so wall is a lower bound.
	cutShort       bool
	code           int
	stdout, stderr string
	result         check.Result // of "infsat-dl check"
}

// measure runs a command once. Neither its exit code nor the limit makes an error.
func (b *bench) measure(limit time.Duration, command ...string) (sample, error) {
	ctx, cancel := context.WithTimeout(b.ctx, limit)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, time.Second
	forgetOwnPeak()
	start := time.Now()
	err := cmd.Run()
	s := sample{wall: time.Since(start), stdout: stdout.String(), stderr: stderr.String()}
	if b.ctx.Err() != nil || cmd.ProcessState == nil {
		return s, cmp.Or(b.ctx.Err(), err)
	}
	s.code, s.peak = cmd.ProcessState.ExitCode(), peakMemory(cmd.ProcessState)
	if s.cutShort = err != nil && ctx.Err() != nil; s.cutShort {
		s.wall = limit
	}
	return s, nil
}

// measurePeer is measure with all the stack that the system allows, which
// InfSat needs, and with a limit on memory, which InfSat and Mangle can fill.
func (b *bench) measurePeer(limit time.Duration, command ...string) (sample, error) {
	script := fmt.Sprintf(`ulimit -s "$(ulimit -H -s)"; ulimit -v %d; exec "$@"`, b.peerMemoryGiB<<20)
	s, err := b.measure(limit, append([]string{"sh", "-c", script, "sh"}, command...)...)
	s.cutShort = s.cutShort || s.code != 0 && regexp.MustCompile(`(?i)out.of.memory`).MatchString(s.stderr+s.stdout)
	return s, err
}

// forgetOwnPeak is needed because Linux counts a parent's peak memory so far in its child's.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	if file, err := os.OpenFile("/proc/self/clear_refs", os.O_WRONLY, 0); err == nil {
		_, _ = file.WriteString("5") // if this fails, small peaks are only overstated
		_ = file.Close()
	}
}

// succeed runs a command once, and requires it to exit with 0 within the limit.
func (b *bench) succeed(command ...string) (sample, error) {
	s, err := b.measure(b.limit, command...)
	if err == nil && (s.code != 0 || s.cutShort) {
		err = s.failure(command...)
	}
	return s, err
}

func (s sample) failure(command ...string) error {
	how := fmt.Sprintf("exit status %d", s.code)
	if s.cutShort {
		how = fmt.Sprintf("no answer in %v", s.wall)
	}
	return fmt.Errorf("%s %s: %s\n%.1000s%.1000s", filepath.Base(command[0]), strings.Join(command[1:], " "), how, s.stdout, s.stderr)
}

// check runs "infsat-dl check" once, and requires the verdict want.
func (b *bench) check(want check.Verdict, args ...string) (sample, error) {
	s, err := b.succeed(append([]string{b.binary, "check", "--json"}, args...)...)
	if err != nil {
		return s, err
	}
	if err := json.Unmarshal([]byte(s.stdout), &s.result); err != nil {
		return s, fmt.Errorf("reading the result of check %v: %w", args, err)
	}
	return s, requireVerdict(s.result, want)
}

func requireVerdict(r check.Result, want check.Verdict) error {
	if r.Verdict != want {
		return fmt.Errorf("WRONG VERDICT for %s: %s (%s), not %s", r.File, r.Verdict, r.Reason, want)
	}
	return nil
}

// checker is check as a trial.
func (b *bench) checker(want check.Verdict, args ...string) trial {
	return func() (sample, error) { return b.check(want, args...) }
}

// trial makes one sample.
type trial func() (sample, error)

// median repeats a trial, and gives its median sample with the greatest peak of all.
func (b *bench) median(t trial) (sample, error) {
	samples, err := medians(b.runs, t)
	if err != nil {
		return sample{}, err
	}
	return samples[0], nil
}

// medians is median for several trials. They take turns, so that a change in
// the machine's load falls on all alike.
func medians(runs int, trials ...trial) ([]sample, error) {
	if runs < 1 {
		return nil, errors.New("-runs must be at least 1")
	}
	samples, spent := make([][]sample, len(trials)), make([]time.Duration, len(trials))
	for range runs {
		for i, t := range trials {
			if spent[i] >= repeatBudget {
				continue
			}
			s, err := t()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], s)
			if spent[i] += s.wall; s.cutShort {
				spent[i] = repeatBudget
			}
		}
	}
	result := make([]sample, len(trials))
	for i, all := range samples {
		slices.SortFunc(all, func(x, y sample) int { return cmp.Compare(x.wall, y.wall) })
		result[i] = all[len(all)/2]
		result[i].peak = slices.MaxFunc(all, func(x, y sample) int { return cmp.Compare(x.peak, y.peak) }).peak
	}
	return result, nil
}
