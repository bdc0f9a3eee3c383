package persist_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"infsat-dl/datalog"
	"infsat-dl/eval"
	"infsat-dl/persist"
)

func exitOn(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "store")
	exitOn(err)
	defer func() { exitOn(os.RemoveAll(dir)) }()
	program, err := datalog.Load("trips.dl", []byte(`
		.decl road(from: symbol, to: symbol)
		.decl trip(from: symbol, to: symbol)
		trip(x, y) :- road(x, y).
		trip(x, z) :- trip(x, y), road(y, z).`))
	exitOn(err)

	// Run the program, and save its facts.
	engine, err := eval.New(program, eval.Options{Incremental: true})
	exitOn(err)
	town := engine.Symbols.Intern
	engine.Relation("road").Insert(town("Bath"), town("Wells"))
	engine.Relation("road").Insert(town("Wells"), town("Street"))
	_, err = engine.Run(ctx, eval.Limits{})
	exitOn(err)
	store, err := persist.Open(ctx, dir, persist.Options{Create: true})
	exitOn(err)
	exitOn(store.Save(persist.Entry{Key: "somerset"}, persist.NewSnapshot(engine)))
	exitOn(store.Close())

	// Later, perhaps in another process, give them to a new engine.
	store, err = persist.Open(ctx, dir, persist.Options{})
	exitOn(err)
	snapshot, err := store.Load("somerset")
	exitOn(err)
	engine, err = eval.New(program, eval.Options{Incremental: true})
	exitOn(err)
	exitOn(snapshot.Resume(engine))
	fmt.Println(engine.Relation("trip").Len(), "trips")

	// Retract a fact, go on, and save what has changed.
	town = engine.Symbols.Intern
	engine.Relation("road").Retract(town("Bath"), town("Wells"))
	_, err = engine.Run(ctx, eval.Limits{})
	exitOn(err)
	for trip := range engine.Relation("trip").Rows() {
		fmt.Println(engine.Symbols.Name(trip[0]), "to", engine.Symbols.Name(trip[1]))
	}
	exitOn(store.Save(persist.Entry{Key: "somerset"}, snapshot))
	exitOn(store.Close())
	// Output:
	// 3 trips
	// Wells to Street
}

func ExampleSection() {
	dir, err := os.MkdirTemp("", "store")
	exitOn(err)
	defer func() { exitOn(os.RemoveAll(dir)) }()
	program, err := datalog.Load("empty.dl", []byte(`.decl price(item: number, amount: number)`))
	exitOn(err)
	engine, err := eval.New(program, eval.Options{Incremental: true})
	exitOn(err)
	store, err := persist.Open(context.Background(), dir, persist.Options{Create: true})
	exitOn(err)

	snapshot := persist.NewSnapshot(engine)
	snapshot.Section("currency").Write(0, []byte("euro"))
	exitOn(store.Save(persist.Entry{Key: "prices"}, snapshot))

	// Sections can be read before Resume, and so can help to set up the engine.
	loaded, err := store.Load("prices")
	exitOn(err)
	currency, err := loaded.Section("currency").Read(0)
	exitOn(err)
	fmt.Println(string(currency))
	exitOn(store.Close())
	// Output: euro
}
