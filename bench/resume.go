package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
)

// editor stands for a user who saves versions of a scheme under one name.
type editor struct {
	*bench
	file, store string
}

// save puts a version in place by renaming, as many editors do, and tells when.
func (e editor) save(version string) (time.Time, error) {
	text, err := os.ReadFile(version)
	if err == nil {
		err = cmp.Or(os.WriteFile(e.file+".new", text, 0o644), syncAll(e.file+".new"))
	}
	if err != nil {
		return time.Time{}, err
	}
	return time.Now(), os.Rename(e.file+".new", e.file)
}

// checkVersion saves a version and checks it with the store as it is.
func (e editor) checkVersion(version string, want check.Verdict) (sample, error) {
	if _, err := e.save(version); err != nil {
		return sample{}, err
	}
	return e.check(want, "--db", e.store, e.file)
}

// resetStore makes the store a copy of a snapshot, or with "" removes it.
func (e editor) resetStore(snapshot string) error {
	if err := os.RemoveAll(e.store); err != nil || snapshot == "" {
		return err
	}
	return cmp.Or(os.CopyFS(e.store, os.DirFS(snapshot)), syncAll(e.store))
}

// syncAll puts a file, or all in a folder, on the disk. Otherwise the run that is
// timed would wait for that, at its own first sync.
func syncAll(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(file.Sync(), file.Close())
	})
}

// from checks a version, each time starting from the same snapshot of the store.
func (e editor) from(snapshot, version string, want check.Verdict) trial {
	return func() (sample, error) {
		if err := e.resetStore(snapshot); err != nil {
			return sample{}, err
		}
		return e.checkVersion(version, want)
	}
}

// snapshot runs a trial and keeps the store that it leaves.
func (e editor) snapshot(name string, t trial) (string, error) {
	if _, err := t(); err != nil {
		return "", err
	}
	return e.path(name), os.CopyFS(e.path(name), os.DirFS(e.store))
}

// watch times a new "check --watch" from the saving of an edit to its answer.
func (e editor) watch(snapshot, before, after string) trial {
	return func() (s sample, err error) {
		args := []string{"check", "--watch", "--json", e.file}
		if snapshot != "" {
			args = append(args, "--db", e.store)
		}
		if _, err := e.save(before); err != nil {
			return s, err
		}
		ctx, cancel := context.WithTimeout(e.ctx, e.limit)
		defer cancel()
		var stderr strings.Builder
		cmd := exec.CommandContext(ctx, e.binary, args...)
		cmd.Stderr = &stderr
		stdout, err := cmd.StdoutPipe()
		if err = cmp.Or(err, e.resetStore(snapshot)); err != nil {
			return s, err
		}
		forgetOwnPeak()
		if err := cmd.Start(); err != nil {
			return s, err
		}
		defer func() {
			cancel()
			_ = cmd.Wait() // it reports only that it was killed
			if s.peak = peakMemory(cmd.ProcessState); err != nil {
				err = fmt.Errorf("check --watch: %w\n%s", err, &stderr)
			}
		}()
		answers := json.NewDecoder(stdout)
		if err := answers.Decode(new(check.Result)); err != nil {
			return s, err
		}
		time.Sleep(time.Second) // a user's pause, in which the watcher finishes what follows an answer
		saved, err := e.save(after)
		if err == nil {
			err = answers.Decode(&s.result)
		}
		s.wall = time.Since(saved)
		return s, cmp.Or(err, requireVerdict(s.result, check.Bounded))
	}
}

func (b *bench) resume() error {
	if err := os.MkdirAll(b.path("edited"), 0o755); err != nil {
		return err
	}
	e := editor{b, b.path("edited/family.inf"), b.path("store")}
	if err := e.edits(); err != nil {
		return err
	}
	return e.ageing()
}

func (e editor) edits() error {
	original, harmless, harmful := e.path("original.inf"), e.path("harmless.inf"), e.path("harmful.inf")
	if err := cmp.Or(
		e.family(original, searchScheme, 100),
		e.family(harmless, searchScheme, 100, edit{50, "kl1", "a"}),
		e.family(harmful, searchScheme, 100, edit{50, "kl0", "a"}),
	); err != nil {
		return err
	}
	filled, err := e.snapshot("filled", e.from("", original, check.Bounded))
	if err != nil {
		return err
	}
	harmed, err := e.snapshot("harmed", e.from(filled, harmful, check.Unbounded))
	if err != nil {
		return err
	}
	samples, err := medians(e.runs,
		e.checker(check.Bounded, original),
		e.from("", original, check.Bounded),
		e.from(filled, original, check.Bounded),
		e.from(filled, harmless, check.Bounded),
		e.watch("", original, harmless),
		e.watch(filled, original, harmless),
		e.from(filled, harmful, check.Unbounded),
		e.from(harmed, original, check.Bounded))
	if err != nil {
		return err
	}
	cold, first, unchanged, edited, watched, watchedStore := samples[0], samples[1], samples[2], samples[3], samples[4], samples[5]

	note("100 copies of %s, %s rules. An edit changes one name in copy 50 to `a`. `--watch` is timed from the save to the answer.",
		searchScheme, count(cold.result.Rules))
	header("run", "verdict", "facts", "derived", "peak", "time", "speed-up")
	for i, name := range []string{"cold, without a store", "first with `--db`", "unchanged", "`kl1` edited", "`kl1` edited, `--watch`",
		"`kl1` edited, `--watch --db`", "`kl0` edited", "that edit undone"} {
		s := samples[i]
		row(name, string(s.result.Verdict), count(s.result.Stats.Facts), count(s.result.Stats.Derived), memory(s.peak), s.time(), cold.ratioText(s))
	}
	share := 100 * float64(edited.result.Stats.Derived) / float64(cold.result.Stats.Facts)
	targets()
	target("The first run with `--db` costs at most 1.5× a cold run", first.ratioText(cold), first.ratio(cold) <= 1.5)
	target("The unchanged file is 50× faster", cold.ratioText(unchanged), cold.ratio(unchanged) >= 50)
	target("After the edit, a new process is 15× faster", cold.ratioText(edited), cold.ratio(edited) >= 15)
	target("It derives at most 3% of the facts", figure(share)+"%", share <= 3)
	target("`--watch` is 50× faster", cold.ratioText(watched), cold.ratio(watched) >= 50)
	target("`--watch --db` is 50× faster", cold.ratioText(watchedStore), cold.ratio(watchedStore) >= 50)
	endTable()
	return nil
}

// ageing edits one small scheme 500 times, never back to an earlier text.
func (e editor) ageing() error {
	const runs, early = 500, 5
	version := func(run int) string { return e.path(fmt.Sprintf("version-%d.inf", run)) }
	if err := e.resetStore(""); err != nil {
		return err
	}
	var sizes []int64
	var reopen []trial
	for run := 1; run <= runs; run++ {
		if err := e.writeVersion(version(run), run); err != nil {
			return err
		}
		step := func() (sample, error) { return e.checkVersion(version(run), check.Bounded) }
		var err error
		if run == early || run == runs {
			var kept string
			kept, err = e.snapshot(fmt.Sprint("after-", run), step)
			reopen = append(reopen, e.from(kept, version(run), check.Bounded))
		} else {
			_, err = step()
		}
		size, sizeErr := folderSize(e.store)
		if err := cmp.Or(err, sizeErr); err != nil {
			return err
		}
		sizes = append(sizes, size)
	}
	samples, err := medians(3*e.runs, reopen...)
	if err != nil {
		return err
	}
	// Compaction makes the size a sawtooth, so its peaks are compared.
	middle, late := slices.Max(sizes[150:250]), slices.Max(sizes[400:])
	note("One copy, edited and checked %d times with one store. Each edit brings a new nonterminal.", runs)
	header("after", "size of the store", "checking the unchanged file")
	row(count(early)+" runs", memory(sizes[early-1]), samples[0].time())
	row(count(runs)+" runs", memory(sizes[runs-1]), samples[1].time())
	targets()
	target("It opens about as fast after 500 runs as after 5: within 1.5×", samples[1].ratioText(samples[0]), samples[1].ratio(samples[0]) <= 1.5)
	target("Its size levels off: the largest in runs 401–500 is within 1.25× the largest in runs 151–250",
		memory(late)+" and "+memory(middle), 4*late <= 5*middle)
	endTable()
	return nil
}

// writeVersion writes one copy in which a new nonterminal has the place of a terminal.
func (e editor) writeVersion(path string, run int) error {
	name := fmt.Sprint("Edit", run)
	if err := e.family(path, searchScheme, 1, edit{0, "kl1", name}); err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	rule := fmt.Sprintf("%s_m0 x -> %s x.\nEnd.", name, []string{"a", "kl1"}[run%2])
	return os.WriteFile(path, []byte(strings.Replace(string(text), "End.", rule, 1)), 0o644)
}

func folderSize(dir string) (size int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += info.Size()
		}
		return err
	})
	return size, err
}
