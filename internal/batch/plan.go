package batch

import (
	"context"
	"os"
	"slices"
)

// An item is one row that the batch has to end with.
type item struct {
	Job
	absPath   string
	questions []Question // the lines of the table that ask for it
	row       *record    // nil until it has a current row
	replaces  []*record  // what that row will replace
	size      int64      // of the file, to estimate the time left
}

// mistake is why the item cannot be checked, if its flags are at fault.
func (it *item) mistake() error {
	if len(it.questions) == 0 {
		return nil
	}
	return it.questions[0].Mistake
}

func (it *item) expectsMax() bool {
	return slices.ContainsFunc(it.questions, func(q Question) bool { return q.Max != "" })
}

// job is what the Runner gets. A max can be compared only if it is worked out,
// so a line that expects one is checked under --max.
func (it *item) job() Job {
	job := it.Job
	if it.expectsMax() && !slices.Contains(job.Settings.Flags, "max") {
		job.Settings.Flags = append(slices.Clone(job.Settings.Flags), "max")
	}
	return job
}

// items lists each file and flags once. An item's ID is its index.
func (b Batch) items(dir workingDir) []*item {
	var items []*item
	add := func(path string, settings Settings) *item {
		job := Job{ID: len(items), Name: nameOf(path), Path: path, Settings: settings}
		items = append(items, &item{Job: job, absPath: dir.abs(path)})
		return items[job.ID]
	}
	for _, path := range find(b.Paths, dir) {
		add(path, b.Settings)
	}
	seen := map[[2]string]*item{}
	for _, q := range b.Questions {
		key := [2]string{dir.abs(q.Path), q.Settings.String()}
		if seen[key] == nil {
			seen[key] = add(q.Path, q.Settings)
		}
		seen[key].questions = append(seen[key].questions, q)
	}
	return items
}

// plan gives each item the stored row that still answers it, or else notes the
// rows that its new row will replace. It returns how many rows are no concern of
// this batch.
func (b Batch) plan(ctx context.Context, items []*item, out *output) (others int) {
	taken := map[*record]bool{}
	take := func(it *item, wanted func(*record) bool) (rows []*record) {
		for _, old := range out.rows[it.absPath] {
			if !taken[old] && wanted(old) {
				taken[old], rows = true, append(rows, old)
			}
		}
		return rows
	}
	// A table may ask one question under several limits, so equal flags are served first.
	for _, it := range items {
		flags := it.Settings.String()
		it.replaces = take(it, func(old *record) bool { return old.Flags == flags })
	}
	digests := map[string]string{}
	for _, it := range items {
		question := it.Settings.question()
		it.replaces = append(it.replaces, take(it, func(old *record) bool { return old.question == question })...)
		current := slices.IndexFunc(it.replaces, func(old *record) bool {
			if !b.stillAnswers(old, it) || ctx.Err() != nil {
				return false
			}
			if digests[it.absPath] == "" {
				digests[it.absPath], _ = it.Digest()
			}
			return digests[it.absPath] == old.SHA256
		})
		if current >= 0 {
			it.row = it.replaces[current]
			out.drop(slices.Delete(it.replaces, current, current+1)...)
			it.replaces = nil
			continue
		}
		if len(it.questions) == 0 { // without a table, a file has one row
			it.replaces = append(it.replaces, take(it, func(old *record) bool { return !old.FromTable })...)
		}
		if info, err := os.Stat(it.Path); err == nil {
			it.size = info.Size()
		}
	}
	for _, rows := range out.rows {
		for _, old := range rows {
			switch {
			case taken[old]:
			case old.SHA256 == "": // it holds no result: most often a mistyped path
				out.drop(old)
			default:
				others++
			}
		}
	}
	return others
}

// stillAnswers reports whether a row for the same question and text makes a new check needless.
func (b Batch) stillAnswers(old *record, it *item) bool {
	// A row does not record the --max that an expected max implies, so it may be
	// from before the table expected one.
	if !old.reusable() || it.expectsMax() && old.maxMayAdd() {
		return false
	}
	return !old.CutShort() || !limits{it.Settings.Timeout, it.Settings.MaxMemory, b.Budget}.looserThan(old.limits)
}

// answersLost counts the rows that the item replaces although they answer another question.
func (it *item) answersLost() int {
	n := 0
	for _, old := range it.replaces {
		if old.SHA256 != "" && old.question != it.Settings.question() {
			n++
		}
	}
	return n
}
