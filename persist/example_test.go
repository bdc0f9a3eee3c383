package persist_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"infsat-dl/persist"
)

func Example() {
	dir, err := os.MkdirTemp("", "store")
	if err != nil {
		log.Fatal(err)
	}
	store, err := persist.Open(context.Background(), dir, persist.Options{Create: true})
	if err != nil {
		log.Fatal(err)
	}
	facts := []byte("some facts")
	saved := &persist.Entry{Key: "loop.inf", Sketch: []uint64{1, 2, 3}, Blocks: []persist.BlockID{persist.IDOf(facts)}}
	err = store.Commit(saved, func(persist.BlockID) ([]byte, error) { return facts, nil })
	if err != nil {
		log.Fatal(err)
	}

	entry, err := store.Closest("", []uint64{2, 3, 4})
	if err != nil {
		log.Fatal(err)
	}
	data, err := store.Block(entry.Blocks[0])
	fmt.Println(entry.Key, string(data), errors.Join(err, store.Close(), os.RemoveAll(dir)))
	// Output: loop.inf some facts <nil>
}
