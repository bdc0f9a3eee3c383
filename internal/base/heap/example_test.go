package heap_test

import (
	"fmt"
	"os"
	"runtime/debug"

	"infsat-dl/internal/base/heap"
)

func ExampleTune() {
	heap.Tune() // first thing in main

	// A small heap now grows further before its first collection, unless the user has chosen a pace.
	fmt.Println(os.Getenv("GOGC") != "" || debug.SetGCPercent(100) > 100)
	// Output: true
}
