package check

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/minio/highwayhash"

	"infsat-dl/compile"
	"infsat-dl/eval"
	"infsat-dl/internal/analysis"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/base/paged"
	"infsat-dl/internal/scheme"
	"infsat-dl/persist"
)

// edition changes with any release that may give another result for the same
// text and clauses, so that results stored before it are not repeated.
const edition = 2

const (
	// A checkpoint is due after this long, and after eight times what the last one took.
	checkpointEvery = 5 * time.Second
	// A checkpoint is left out when its buffers could end the run at the limit on memory.
	checkpointRoom = 160 << 20
	// How long a save waits for a shared store once its context has ended.
	lastWait = 2 * time.Second
)

// storage decides when a session reads and writes its store. Without one it does nothing.
type storage struct {
	options  Options
	document *scheme.Document
	analysis *analysis.Analysis
	store    *persist.Store // nil while it is not held

	resumed bool // the analysis has had its chance of stored facts
	damaged bool // the analysis's facts rest on stored ones that are damaged
	// loaded is the snapshot that the document was restored from, until the analysis has had its chance of it.
	loaded       *persist.Snapshot
	loadedFamily string
	file         string // the absolute path of the version last read
	rules        int
	result       *Result // of that version; nil while it is being checked
	unsaved      bool
	due          time.Time
}

// note is what an entry holds besides its facts.
type note struct {
	Version string  `json:"version"`
	Key     []byte  `json:"key,omitempty"`  // of the hash in Version
	Size    int     `json:"size,omitempty"` // of the text; if that differs, the hash is not needed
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

func (s *storage) key(file string) string { return file + "\x00" + s.options.flags() }

func absolute(name string) string {
	if path, err := filepath.Abs(name); err == nil {
		return path
	}
	return name
}

// version identifies a text, which write gives to a hash, and all else that its
// result depends on. The hash is many times quicker than SHA-256, and with a
// random key no text can be made to collide. The result is empty for a bad key.
func (s *storage) version(key []byte, write func(hash.Hash)) string {
	sum, err := highwayhash.New128(key)
	if err != nil {
		return ""
	}
	write(sum)
	o := s.options
	return fmt.Sprint(edition, " ", compile.Fingerprint(), " ", o.Full, " ", o.AssumeSafe, " ", o.Max, " ", o.AtMost, " ", hex.EncodeToString(sum.Sum(nil)))
}

func (s *storage) isVersion(version string, key, text []byte) bool {
	return version != "" && version == s.version(key, inParts(text))
}

func newKey() []byte {
	key := make([]byte, highwayhash.Size)
	_, _ = rand.Read(key) // it never fails
	return key
}

// inParts writes text a part at a time. The hash cannot be interrupted within a
// call, which would keep the collector waiting.
func inParts(text []byte) func(hash.Hash) {
	return func(h hash.Hash) {
		for part := range slices.Chunk(text, 64<<10) {
			_, _ = h.Write(part) // a hash never fails
		}
	}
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

// prepare comes before a text is read. If a result will do, and the store has that
// of this very version, it returns it. Otherwise a session's first text is to be
// compared with the stored one, so it restores the document.
func (s *storage) prepare(ctx context.Context, name string, text []byte, resultWillDo bool) (result *Result, err error) {
	if s.options.Store == "" || s.damaged || s.document.Scheme() != nil {
		return nil, nil
	}
	err = s.with(ctx, func(store *persist.Store) error {
		entry, err := store.Get(s.key(absolute(name)))
		if entry == nil {
			return err
		}
		var n note
		if resultWillDo && json.Unmarshal(entry.Note, &n) == nil && n.Result != nil && n.Size == len(text) && s.isVersion(n.Version, n.Key, text) {
			result = n.Result
			result.Stats = Stats{Facts: result.Stats.Facts, Reused: result.Stats.Facts}
			return nil
		}
		if s.loaded, err = s.load(store, entry); s.loaded == nil {
			return err
		}
		s.loadedFamily = entry.Family
		_, err = s.document.Restore(analysis.SchemeSections(s.loaded))
		return err
	})
	return result, err
}

// load returns an entry's snapshot, or nil if it has none that this release can use.
func (s *storage) load(store *persist.Store, entry *persist.Entry) (*persist.Snapshot, error) {
	snapshot, err := store.Load(entry.Key)
	if err == nil && s.options.ShareStore {
		err = snapshot.KeepInMemory()
	}
	switch {
	case errors.Is(err, persist.ErrNoFacts), errors.Is(err, eval.ErrOtherProgram):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return snapshot, nil
}

func (s *storage) begin(described *Result) {
	if s.damaged {
		s.analysis.DropFacts()
	}
	s.unsaved, s.damaged = s.options.Store != "", false
	s.rules, s.result, s.due = described.Rules, nil, time.Now().Add(checkpointEvery)
	if s.unsaved {
		s.file = absolute(s.document.Scheme().File)
	}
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
	snapshot, family := s.loaded, s.analysis.StoreFamily()
	var err error
	if s.loaded = nil; snapshot == nil || s.loadedFamily != family {
		err = s.with(ctx, func(store *persist.Store) (err error) {
			snapshot, err = s.find(store, family)
			return err
		})
	}
	if err == nil && snapshot != nil {
		if err = s.analysis.Restore(snapshot); errors.Is(err, eval.ErrOtherProgram) {
			err = nil // the facts are derived from nothing
		}
	}
	s.resumed = err == nil
	return err
}

func (s *storage) find(store *persist.Store, family string) (*persist.Snapshot, error) {
	entry, err := store.Get(s.key(s.file))
	if err == nil && (entry == nil || entry.Family != family || len(entry.Sketch) == 0) {
		entry, err = store.Closest(family, s.analysis.Sketch())
	}
	if err != nil || entry == nil {
		return nil, err
	}
	return s.load(store, entry)
}

func (s *storage) checkpoint(ctx context.Context) error {
	if !s.unsaved || time.Now().Before(s.due) {
		return nil
	}
	started := time.Now()
	var err error
	if limit.Memory(s.options.MaxMemory).Fits(checkpointRoom) {
		err = s.write(ctx)
	}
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
	defer limit.Memory(s.options.MaxMemory).PaceCollector()()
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

func (s *storage) write(ctx context.Context) (err error) {
	defer paged.Catch(&err)
	entry := persist.Entry{
		Key: s.key(s.file), Source: s.file, Settings: s.options.flags(), Family: s.analysis.StoreFamily(),
		Outcome: string(Unknown), InputSize: s.rules, Complete: s.answered(),
	}
	var n note
	if entry.Complete {
		n.Key = newKey()
		n.Version = s.version(n.Key, func(h hash.Hash) { n.Size = s.document.WriteText(h) })
		entry.Outcome, n.Result = string(s.result.Verdict), s.result
	}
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
