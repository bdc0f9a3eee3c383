package limit_test

import (
	"context"
	"fmt"
	"time"

	"infsat-dl/internal/base/limit"
)

func ExampleContext() {
	brief, stop := limit.Context(context.Background(), time.Millisecond, 1<<40)
	defer stop()
	<-brief.Done()
	fmt.Println(context.Cause(brief))

	small, stop := limit.Context(context.Background(), time.Hour, 1)
	defer stop()
	<-small.Done()
	fmt.Println(context.Cause(small))
	// Output:
	// the time limit was reached
	// the memory limit was reached
}

func ExampleMemory_Fits() {
	const roomy, tight = limit.Memory(1 << 40), limit.Memory(1)
	fmt.Println(roomy.Fits(1<<30), roomy.Fits(1<<41), tight.Fits(1))
	// Output: true false false
}
