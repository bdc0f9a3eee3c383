package check

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/persist"
)

// edition changes with any release that may give another result for the same
// text and clauses, so that results stored before it are not repeated.
const edition = 2

const (
	// A checkpoint is due after this long, and after eight times what the last one took.
	checkpointEvery = 5 * time.Second
	// How long a save waits for a shared store once its context has ended.
	lastWait = 2 * time.Second
)

// storage decides when a session reads and writes its store. Without one it does nothing.
type storage struct {
	options  Options
	analysis *analysis.Analysis
	store    *persist.Store // nil while it is not held

	resumed bool // the analysis has had its chance of stored facts
	damaged bool // the analysis's facts rest on stored ones that are damaged
	version version
	rules   int
	result  *Result // of version; nil while it is being checked
	unsaved bool
	due     time.Time
}

// version identifies a text and all else that its result depends on.
type version struct{ file, digest string }

// note is what an entry holds besides its facts.
type note struct {
	Version string  `json:"version"`
	Result  *Result `json:"result,omitempty"`
}

// flags spells the options that have facts of their own.
func (o Options) flags() string {
	var words []string
	add := func(flag string, names []string) {
		if len(names) > 0 {
			words = append(words, flag, strings.Join(names, ","))
		}
	}
	add("--count", slices.Sorted(slices.Values(o.Count)))
	add("--each", o.Each)
	add("--tree", slices.Sorted(slices.Values(o.Tree)))
	if selection := o.selection().String(); selection != "" {
		words = append(words, selection)
	}
	if o.Exact {
		words = append(words, "--exact")
	}
	return strings.Join(words, " ")
}

func (s *storage) key(v version) string { return v.file + "\x00" + s.options.flags() }

func (s *storage) versionOf(name string, text []byte) version {
	o := s.options
	if o.Store == "" {
		return version{}
	}
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	clauses := compile.Fingerprint()
	sum := sha256.Sum256(text)
	return version{name, fmt.Sprint(edition, " ", clauses, " ", o.Full, " ", o.AssumeSafe, " ", o.Max, " ", o.AtMost, " ", hex.EncodeToString(sum[:]))}
}

// with runs use on the store, which a shared store is held for and no longer.
func (s *storage) with(ctx context.Context, use func(*persist.Store) error) error {
	if s.store == nil {
		var err error
		if s.store, err = persist.Open(ctx, s.options.Store, persist.Options{Create: true, Wait: s.options.ShareStore}); err != nil {
			return err
		}
	}
	err := use(s.store)
	if s.options.ShareStore {
		err = errors.Join(err, s.close())
	}
	return err
}

func (s *storage) close() error {
	if s.store == nil {
		return nil
	}
	store := s.store
	s.store = nil
	return store.Close()
}

// recall returns the stored result of this very version, if there is one.
func (s *storage) recall(ctx context.Context, v version) (result *Result, err error) {
	if s.options.Store == "" || s.damaged {
		return nil, nil
	}
	err = s.with(ctx, func(store *persist.Store) error {
		entry, err := store.Get(s.key(v))
		var n note
		if entry != nil && json.Unmarshal(entry.Note, &n) == nil && n.Version == v.digest && n.Result != nil {
			result = n.Result
			result.Stats = Stats{Facts: result.Stats.Facts, Reused: result.Stats.Facts}
		}
		return err
	})
	return result, err
}

func (s *storage) begin(v version, described *Result) {
	if s.damaged {
		s.analysis.DropFacts()
	}
	s.unsaved, s.damaged = s.options.Store != "", false
	s.version, s.rules, s.result, s.due = v, described.Rules, nil, time.Now().Add(checkpointEvery)
}

func (s *storage) end(result *Result) {
	kept := *result
	s.result = &kept
}

// resume gives the analysis the file's stored facts, or else the closest scheme's.
func (s *storage) resume(ctx context.Context) error {
	if s.options.Store == "" || s.resumed {
		return nil
	}
	return s.with(ctx, func(store *persist.Store) error {
		err := s.restore(store)
		if errors.Is(err, persist.ErrNoFacts) || errors.Is(err, eval.ErrOtherProgram) {
			err = nil // the facts are derived from nothing
		}
		s.resumed = err == nil
		return err
	})
}

func (s *storage) restore(store *persist.Store) error {
	family := s.analysis.StoreFamily()
	entry, err := store.Get(s.key(s.version))
	if err == nil && (entry == nil || entry.Family != family || len(entry.Sketch) == 0) {
		entry, err = store.Closest(family, s.analysis.Sketch())
	}
	if err != nil || entry == nil {
		return err
	}
	snapshot, err := store.Load(entry.Key)
	if err == nil && s.options.ShareStore {
		err = snapshot.KeepInMemory()
	}
	if err != nil {
		return err
	}
	return s.analysis.Restore(snapshot)
}

func (s *storage) checkpoint(ctx context.Context) error {
	if !s.unsaved || time.Now().Before(s.due) {
		return nil
	}
	started := time.Now()
	err := s.write(ctx)
	s.due = time.Now().Add(max(checkpointEvery, 8*time.Since(started)))
	return err
}

func (s *storage) save(ctx context.Context) error {
	// Without new facts or an answer, what the store has is better.
	if !s.unsaved || !s.analysis.HasFacts() && !s.answered() {
		return nil
	}
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastWait)
		defer cancel()
	}
	err := s.write(ctx)
	if s.mend(ctx, err) {
		err = s.write(ctx) // the answer alone
	}
	s.unsaved = err != nil
	return err
}

// answered reports whether the last check ended of itself.
func (s *storage) answered() bool {
	outcome := s.analysis.Outcome()
	return s.result != nil && (s.result.Verdict != Unknown || s.result.Reason == Unsafe) && !outcome.Cancelled && outcome.Status != eval.RoundLimit
}

func (s *storage) write(ctx context.Context) error {
	entry := persist.Entry{
		Key: s.key(s.version), Source: s.version.file, Settings: s.options.flags(), Family: s.analysis.StoreFamily(),
		Outcome: string(Unknown), InputSize: s.rules, Complete: s.answered(),
	}
	n := note{Version: s.version.digest}
	if entry.Complete {
		entry.Outcome, n.Result = string(s.result.Verdict), s.result
	}
	var err error
	if entry.Note, err = json.Marshal(n); err != nil {
		return err
	}
	// After an answer that needed no facts, the entry keeps those of an earlier
	// version, as the next version may resume from them.
	var snapshot *persist.Snapshot
	if s.analysis.HasFacts() && !s.damaged {
		snapshot, entry.Sketch = s.analysis.Snapshot()
	}
	if snapshot != nil && s.options.ShareStore {
		if err := snapshot.KeepInMemory(); err != nil {
			return err
		}
	}
	return s.with(ctx, func(store *persist.Store) error { return store.Save(entry, snapshot) })
}
