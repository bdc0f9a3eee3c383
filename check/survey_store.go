package check

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"infsat-dl/persist"
)

// surveyStore keeps the settled rows of a survey as one entry, which has no facts.
// Without a store it does nothing.
type surveyStore struct {
	storage
	entry persist.Entry
	text  []byte
	open  int // the terminals that the stored rows leave open
}

// surveyNote is what the entry holds.
type surveyNote struct {
	Version string            `json:"version"`
	Key     []byte            `json:"key"`  // of the hash in Version
	Rows    map[string]Result `json:"rows"` // by terminal
}

func newSurveyStore(o Options, name string, text []byte) *surveyStore {
	store := &surveyStore{storage: storage{options: o, due: time.Now().Add(checkpointEvery)}}
	if o.Store != "" {
		file, settings := absolute(name), strings.TrimSpace("survey "+o.flags())
		store.entry, store.text = persist.Entry{Key: file + "\x00" + settings, Source: file, Settings: settings}, text
	}
	return store
}

// recall settles the terminals that a survey of this very text has settled before.
func (s *surveyStore) recall(ctx context.Context, survey *survey) error {
	defer func() { s.open = survey.open }()
	if s.options.Store == "" {
		return nil
	}
	return s.with(ctx, func(store *persist.Store) error {
		entry, err := store.Get(s.entry.Key)
		var n surveyNote
		if entry == nil || json.Unmarshal(entry.Note, &n) != nil || !s.isVersion(n.Version, n.Key, s.text) {
			return err
		}
		for _, terminal := range survey.terminals {
			if result, ok := n.Rows[survey.scheme.Terminals[terminal].Name]; ok {
				result.File, result.Stats = survey.blank.File, Stats{Facts: result.Stats.Facts, Reused: result.Stats.Facts}
				survey.settle(terminal, result)
			}
		}
		return nil
	})
}

func (s *surveyStore) checkpoint(ctx context.Context, survey *survey) error {
	if time.Now().Before(s.due) {
		return nil
	}
	defer func() { s.due = time.Now().Add(checkpointEvery) }()
	return s.save(ctx, survey)
}

// save works after the context has ended too, so that an interrupted survey is not lost.
func (s *surveyStore) save(ctx context.Context, survey *survey) (err error) {
	if s.options.Store == "" || s.open == survey.open {
		return nil
	}
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastWait)
		defer cancel()
	}
	n := surveyNote{Key: newKey(), Rows: map[string]Result{}}
	n.Version = s.version(n.Key, inParts(s.text))
	for _, terminal := range survey.terminals {
		if result := survey.results[terminal]; survey.settled[terminal] && result.Reason != RoundLimit {
			n.Rows[survey.scheme.Terminals[terminal].Name] = result
		}
	}
	s.open, s.entry.InputSize = survey.open, survey.scheme.Written
	if s.entry.Outcome, s.entry.Complete = string(Unknown), len(n.Rows) == len(survey.terminals); s.entry.Complete {
		s.entry.Outcome = "surveyed"
	}
	if s.entry.Note, err = json.Marshal(n); err != nil {
		return err
	}
	return s.with(ctx, func(store *persist.Store) error { return store.Save(s.entry, nil) })
}
