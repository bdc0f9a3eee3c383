package stable_test

import (
	"fmt"

	"infsat-dl/internal/base/stable"
)

func ExampleList() {
	var names stable.List[string]
	first := names.At(names.Append("first"))
	names.Grow(10_000)
	fmt.Println(names.Len(), *first, first == names.At(0))
	// Output: 10001 first true
}
