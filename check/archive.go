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
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/wire"
	"infsat-dl/persist"
)

// edition changes with any release that may give another result for the same
// text and clauses, so that results stored before it are not repeated.
const edition = 1

const (
	// A checkpoint is due after this long, and after eight times what the last one took.
	checkpointEvery = 5 * time.Second
	// How long a save waits for a shared store once its context has ended.
	lastWait = 2 * time.Second
)

// archive is a session's dealings with its store. Without one it does nothing.
type archive struct {
	options  Options
	analysis *analysis.Analysis
	store    *persist.Store // nil while it is not held

	resumed bool // the analysis has had its chance of stored facts
	version version
	rules   int
	result  *Result // of version; nil while it is being checked
	unsaved bool
	due     time.Time
}

// version identifies a text and all else that its result depends on.
type version struct{ file, digest string }

// head is what an entry holds besides its facts.
type head struct {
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
	if o.Exact {
		words = append(words, "--exact")
	}
	return strings.Join(words, " ")
}

func (a *archive) key(v version) string { return v.file + "\x00" + a.options.flags() }

func (a *archive) versionOf(name string, text []byte) version {
	o := a.options
	if o.Store == "" {
		return version{}
	}
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	clauses := compile.Mode{Subsumption: !o.Exact, Compatible: !o.Exact}.Fingerprint()
	sum := sha256.Sum256(text)
	return version{name, fmt.Sprint(edition, " ", clauses, " ", o.Full, " ", o.AssumeSafe, " ", hex.EncodeToString(sum[:]))}
}

// with runs use on the store, which a shared store is held for and no longer.
func (a *archive) with(ctx context.Context, use func(*persist.Store) error) error {
	if a.store == nil {
		var err error
		if a.store, err = persist.Open(ctx, a.options.Store, persist.Options{Create: true, Wait: a.options.ShareStore}); err != nil {
			return err
		}
	}
	err := use(a.store)
	if a.options.ShareStore {
		err = errors.Join(err, a.close())
	}
	return err
}

func (a *archive) close() error {
	if a.store == nil {
		return nil
	}
	store := a.store
	a.store = nil
	return store.Close()
}

// recall returns the stored result of this very version, if there is one.
func (a *archive) recall(ctx context.Context, v version) (result *Result, err error) {
	if a.options.Store == "" {
		return nil, nil
	}
	err = a.with(ctx, func(store *persist.Store) error {
		entry, err := store.Get(a.key(v))
		var h head
		if entry != nil && json.Unmarshal(entry.Head, &h) == nil && h.Version == v.digest && h.Result != nil {
			result = h.Result
			result.Stats = Stats{Facts: result.Stats.Facts, Reused: result.Stats.Facts}
		}
		return err
	})
	return result, err
}

func (a *archive) begin(v version, described *Result) {
	a.unsaved = a.options.Store != ""
	a.version, a.rules, a.result, a.due = v, described.Rules, nil, time.Now().Add(checkpointEvery)
}

func (a *archive) end(result *Result) {
	kept := *result
	a.result = &kept
}

// resume gives the analysis the file's stored facts, or else the closest scheme's.
func (a *archive) resume(ctx context.Context) error {
	if a.options.Store == "" || a.resumed {
		return nil
	}
	return a.with(ctx, func(store *persist.Store) error {
		mode := a.analysis.StoreMode()
		entry, err := store.Get(a.key(a.version))
		if err == nil && (entry == nil || entry.Mode != mode || len(entry.Blocks) == 0) {
			entry, err = store.Closest(mode, a.analysis.Sketch())
		}
		if err == nil && entry != nil {
			err = a.analysis.Restore(store, entry)
		}
		if err == nil && a.options.ShareStore {
			err = a.analysis.Detach()
		}
		a.resumed = err == nil
		return err
	})
}

func (a *archive) checkpoint(ctx context.Context) error {
	if !a.unsaved || time.Now().Before(a.due) {
		return nil
	}
	started := time.Now()
	err := a.write(ctx)
	a.due = time.Now().Add(max(checkpointEvery, 8*time.Since(started)))
	return err
}

func (a *archive) save(ctx context.Context) error {
	// Without new facts or an answer, what the store has is better.
	if !a.unsaved || !a.analysis.HasFacts() && !a.answered() {
		return nil
	}
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastWait)
		defer cancel()
	}
	err := a.write(ctx)
	a.unsaved = err != nil
	return err
}

// answered reports whether the last check ended of itself.
func (a *archive) answered() bool {
	return a.result != nil && (a.result.Verdict != Unknown || a.result.Reason == Unsafe)
}

func (a *archive) write(ctx context.Context) error {
	entry := &persist.Entry{
		Key: a.key(a.version), File: a.version.file, Flags: a.options.flags(), Mode: a.analysis.StoreMode(),
		Verdict: string(Unknown), Rules: a.rules, Complete: a.answered(),
	}
	h := head{Version: a.version.digest}
	if entry.Complete {
		entry.Verdict, h.Result = string(a.result.Verdict), a.result
	}
	var err error
	if entry.Head, err = json.Marshal(h); err != nil {
		return err
	}
	if !a.analysis.HasFacts() {
		return a.with(ctx, func(store *persist.Store) error { return commitKeepingFacts(store, entry) })
	}
	snapshot, err := a.analysis.Snapshot()
	if err != nil {
		return err
	}
	return a.with(ctx, func(store *persist.Store) error { return snapshot.Commit(store, entry) })
}

// commitKeepingFacts stores an answer that needed no facts. Those of an earlier
// version stay, as the next version may resume from them.
func commitKeepingFacts(store *persist.Store, entry *persist.Entry) error {
	old, err := store.Get(entry.Key)
	if err != nil {
		return err
	}
	if old != nil {
		entry.Mode, entry.Sketch, entry.Blocks, entry.Facts = old.Mode, old.Sketch, old.Blocks, old.Facts
	}
	return store.Commit(entry, store.Block)
}

// explain names the store in an error that came from decoding its blocks.
func (a *archive) explain(err error) error {
	if errors.Is(err, wire.ErrDamaged) {
		return &persist.Error{Dir: a.options.Store, Kind: persist.ErrDamaged, Cause: err}
	}
	return err
}
