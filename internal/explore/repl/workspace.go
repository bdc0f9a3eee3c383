package repl

import (
	"context"
	"errors"
	"fmt"

	"infsat-dl/check"
	"infsat-dl/internal/base/limit"
	"infsat-dl/internal/report"
)

// workspace is the scheme in hand.
type workspace struct {
	current version
	earlier []version // for :undo, oldest first
	// onDisk has the text of each file when it was last read or written, by absolute path.
	onDisk map[string][]byte

	session *check.Session
	// outOfStep says that the session may hold a version that was checked and then not adopted.
	outOfStep bool
	largeFrom int // largeScheme, but for tests

	result  *check.Result  // nil until a scheme has been loaded
	typings *check.Typings // of the current version, once a change has been reported
}

func (w *workspace) loaded() bool { return w.result != nil }

func (w *workspace) large() bool { return w.loaded() && w.result.Rules >= w.largeFrom }

// checker brings a session to a version. It may complete the version with what it learns of it.
type checker func(ctx context.Context, session *check.Session, v *version) (*check.Result, error)

// checkWhole is the checker that gives the session the version's whole text.
func (w *workspace) checkWhole(ctx context.Context, session *check.Session, v *version) (*check.Result, error) {
	if err := v.applyEdits(ctx); err != nil {
		return nil, err
	}
	run := func() (*check.Result, error) { return session.Check(ctx, v.path, v.base) }
	if session != w.session {
		return run()
	}
	return w.moveSession(run)
}

// moveSession runs a check in the workspace's own session, and keeps outOfStep up to date.
func (w *workspace) moveSession(run func() (*check.Result, error)) (*check.Result, error) {
	was := w.outOfStep
	w.outOfStep = true // set first, in case run panics
	result, err := run()
	if _, badInput := errors.AsType[check.Errors](err); badInput || err == nil && result.Rules == 0 {
		w.outOfStep = was // the session has not taken the text
	}
	return result, err
}

// restoreSession brings the session back to the current version.
func (w *workspace) restoreSession(ctx context.Context) error {
	result, err := w.checkWhole(ctx, w.session, &w.current)
	if err != nil {
		return err
	}
	if result.Rules == 0 {
		return context.Cause(ctx)
	}
	w.outOfStep = false
	return nil
}

// adopt checks a version and makes it the current one. After an error, the
// current version stays.
func (r *repl) adopt(ctx context.Context, v version, checkIn checker) error {
	session := r.session
	if !r.loaded() || !v.sameQuestion(r.current) {
		// The limits come with ctx, so that :limit can change them.
		o := v.options
		o.Full, o.Store, o.ShareStore, o.Progress = true, r.Options.Store, true, r.progress.Update
		session = check.NewSession(o)
	}
	result, err := checkIn(ctx, session, &v)
	r.progress.Clear()
	if err == nil && result.Rules == 0 {
		err = fmt.Errorf("%w before %s was analysed", context.Cause(ctx), v.path)
	}
	if err == nil && r.Options.Strict && len(result.Warnings) > 0 {
		err = r.refuse(ctx, session, result)
	}
	if err != nil {
		if session != r.session {
			err = errors.Join(err, session.Close())
		}
		return err
	}
	if session != r.session {
		if err := r.session.Close(); err != nil {
			r.complain(err)
		}
	}
	if result.Reason == check.Interrupted && errors.Is(context.Cause(ctx), limit.ErrMemory) {
		result.Reason = check.MemoryLimit
	}
	r.current, r.session, r.outOfStep, r.result, r.typings = v, session, false, result, nil
	if r.large() && v.commented == nil {
		r.current.commented = commentedRules(v.base)
	}
	return nil
}

// refuse turns a version down for its warnings. The session, which has checked it,
// goes back to the current one.
func (r *repl) refuse(ctx context.Context, session *check.Session, result *check.Result) (err error) {
	report.Warnings(r.Err, result)
	if session == r.session {
		err = r.restoreSession(context.WithoutCancel(ctx))
	}
	return errors.Join(errors.New("--strict allows no warning"), err)
}

// change adopts a version, says what that changed, and stores the facts.
// adopted is called once the version is the current one.
func (r *repl) change(ctx context.Context, v version, checkIn checker, adopted func()) error {
	was, before := r.result, r.typings
	continues := r.loaded() && v.sameQuestion(r.current) && r.session.Complete()
	if continues && before == nil && !r.large() {
		var err error
		if before, err = r.session.Typings(ctx); err != nil {
			return err
		}
	}
	if err := r.adopt(ctx, v, checkIn); err != nil {
		return err
	}
	adopted()
	if err := report.Result(r.Out, r.result); err != nil {
		return err
	}
	if continues && r.session.Complete() {
		if err := r.reportChange(ctx, was, before); err != nil && !errors.Is(err, check.ErrStopped) {
			return err
		}
	}
	report.Warnings(r.Err, r.result)
	r.noteIncomplete()
	if r.Options.Store != "" && ctx.Err() != nil {
		r.println("storing the facts found so far")
	}
	if err := r.session.Save(ctx); err != nil {
		return fmt.Errorf("the facts were not stored: %w", err)
	}
	return nil
}

// advance is a change that :undo can take back.
func (r *repl) advance(ctx context.Context, v version, checkIn checker, adopted func()) error {
	previous, loaded := r.current, r.loaded()
	return r.change(ctx, v, checkIn, func() {
		if same := v.sameQuestion(previous) && r.current.sameText(previous); loaded && !same {
			r.earlier = append(r.earlier, previous)
		} else if loaded {
			r.current.madeBy = previous.madeBy
		}
		adopted()
	})
}

func (r *repl) resume(ctx context.Context, _ string) error {
	switch {
	case !r.loaded():
		return r.reload(ctx, "")
	case r.session.Complete():
		r.println("the facts are the fixpoint already")
		return nil
	}
	if _, err := r.text(ctx); err != nil { // quicker than leaving the edits to checkWhole
		return err
	}
	return r.change(ctx, r.current, r.checkWhole, func() {})
}

func (r *repl) undo(ctx context.Context, _ string) error {
	if len(r.earlier) == 0 {
		return errors.New("there is nothing to undo")
	}
	last, undone := len(r.earlier)-1, r.current.madeBy
	return r.change(ctx, r.earlier[last], r.checkWhole, func() {
		r.earlier = r.earlier[:last]
		r.println("undid " + undone)
	})
}
