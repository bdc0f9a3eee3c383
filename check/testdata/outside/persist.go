package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/persist"
)

const imports = `
.decl imports(from: symbol, to: symbol)
.decl needs(from: symbol, to: symbol)
needs(x, y) :- imports(x, y).
needs(x, z) :- needs(x, y), imports(y, z).`

// usePersist runs a program of its own, saves it, opens it again, retracts a fact and resumes.
func usePersist(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "outside")
	if err != nil {
		return err
	}
	return errors.Join(withStore(ctx, dir, runAndSave), withStore(ctx, dir, resumeAndRetract), os.RemoveAll(dir))
}

// withStore gives use the store, and an engine that has no facts yet.
func withStore(ctx context.Context, dir string, use func(context.Context, *persist.Store, *eval.Engine) error) error {
	program, err := datalog.Load("imports.dl", []byte(imports))
	if err != nil {
		return err
	}
	engine, err := eval.New(program, eval.Options{Incremental: true})
	if err != nil {
		return err
	}
	store, err := persist.Open(ctx, dir, persist.Options{Create: true})
	if err != nil {
		return err
	}
	return errors.Join(use(ctx, store, engine), store.Close())
}

func runAndSave(ctx context.Context, store *persist.Store, engine *eval.Engine) error {
	for _, pair := range [][2]string{{"app", "web"}, {"web", "net"}, {"net", "io"}} {
		engine.Relation("imports").Insert(engine.Symbols.Intern(pair[0]), engine.Symbols.Intern(pair[1]))
	}
	if _, err := engine.Run(ctx, eval.Limits{}); err != nil {
		return err
	}
	return store.Save(persist.Entry{Key: "imports"}, persist.NewSnapshot(engine))
}

func resumeAndRetract(ctx context.Context, store *persist.Store, engine *eval.Engine) error {
	snapshot, err := store.Load("imports")
	if err != nil {
		return err
	}
	if err := snapshot.Resume(engine); err != nil {
		return err
	}
	stored := engine.Relation("needs").Len()
	engine.Relation("imports").Retract(engine.Symbols.Intern("web"), engine.Symbols.Intern("net"))
	if _, err := engine.Run(ctx, eval.Limits{}); err != nil {
		return err
	}
	fmt.Println("persist:", stored, "facts stored,", engine.Relation("needs").Len(), "left")
	return nil
}
