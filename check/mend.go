package check

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"infsat-dl/internal/base/wire"
	"infsat-dl/persist"
)

// mend deals with an error that reports damage in the store: it removes what is
// damaged, gives notice, and has the next check derive its facts from nothing.
// It returns false for any other error, and where the store's own index cannot
// be read. Then other schemes' facts are at stake, and the user has to decide.
func (s *storage) mend(ctx context.Context, err error) bool {
	trouble, ok := errors.AsType[*persist.Error](s.explain(err))
	if !ok || trouble.Kind != persist.ErrDamaged {
		return false
	}
	if s.damaged { // a save has met it already, and left the facts in memory as they were
		return true
	}
	var removed persist.Report
	err = s.with(ctx, func(store *persist.Store) (err error) {
		removed, err = store.Compact()
		return err
	})
	// With no room to compact, the next save still replaces this scheme's entry.
	if err != nil && !errors.Is(err, persist.ErrFull) {
		return false
	}
	s.resumed, s.damaged, s.loaded = true, true, nil
	s.document.Distrust()
	if s.options.Notice != nil {
		s.options.Notice(fmt.Sprintf("%s: the store was damaged (%v); the facts%s will be derived again",
			s.options.Store, trouble.Cause, ofSchemes(removed.Damaged)))
	}
	return true
}

// ofSchemes names the schemes that have lost their facts, as far as they are known.
func ofSchemes(damaged []persist.Damage) string {
	const most = 3
	var names []string
	for _, d := range damaged {
		if d.Entry != nil {
			names = append(names, strings.TrimSpace(d.Entry.Source+" "+d.Entry.Settings))
		}
	}
	switch {
	case len(names) == 0:
		return " concerned"
	case len(names) > most || len(names) < len(damaged):
		names = names[:min(len(names), most)]
		return fmt.Sprintf(" of %s and %d more", strings.Join(names, ", "), len(damaged)-len(names))
	}
	return " of " + strings.Join(names, ", ")
}

// explain names the store in an error that came from decoding its facts.
func (s *storage) explain(err error) error {
	if errors.Is(err, wire.ErrDamaged) {
		return &persist.Error{Dir: s.options.Store, Kind: persist.ErrDamaged, Cause: err}
	}
	return err
}

// recheck derives the facts of the last version again, after mend.
func (s *Session) recheck(ctx context.Context) error {
	_, err := s.check(ctx, func(ctx context.Context) (*Result, error) { return nil, s.reread(ctx) }, time.Now())
	return err
}
