// Command infsat-dl decides whether a higher-order recursion scheme can emit
// a counted event unboundedly often. Run "infsat-dl --help" for its use.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"

	"infsat-dl/internal/base/heap"
	_ "infsat-dl/internal/base/heap/threads"
)

func main() {
	heap.Tune()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean end; a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program, less its signals. It returns the exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	if len(args) == 0 || !isCommand(root, args[0]) {
		root, args = newCompatCommand(root, args)
	}
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	cmd, err := root.ExecuteContextC(ctx)
	return finish(cmd, err)
}
