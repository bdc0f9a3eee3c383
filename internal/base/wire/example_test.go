package wire_test

import (
	"fmt"

	"infsat-dl/internal/base/wire"
)

func Example() {
	data := wire.AppendBytes(wire.Append(nil, 300), []byte("rule"))

	whole := wire.NewReader(data)
	fmt.Println(whole.Next(), string(whole.Bytes()), whole.Err())

	cut := wire.NewReader(data[:4])
	fmt.Println(cut.Next(), len(cut.Bytes()), cut.Err())
	// Output:
	// 300 rule <nil>
	// 300 0 stored facts are damaged
}
