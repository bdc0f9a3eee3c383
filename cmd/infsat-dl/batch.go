package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/queue"
)

// batchFlags are the flags of batch.
type batchFlags struct {
	job                       *jobFlags
	pool                      poolFlags
	nats                      natsFlags
	output, list, table, page string
}

func newBatchCommand() *cobra.Command {
	f := batchFlags{job: newJobFlags()}
	cmd := &cobra.Command{
		Use:   "batch PATH...|--questions TABLE.tsv --output OUT.jsonl|OUT.csv",
		Short: "Check many schemes, on this machine or on many",
		Long: `Check files, and the .inf, .hrs and .hors files under folders, and write one
row for each. A scheme that is malformed, runs out of memory or crashes costs
only its own row. Run the same command again to go on after an interruption:
files whose contents and flags are unchanged are skipped.

To ask several questions of a file, give a table with the columns file and flags,
and perhaps the verdict and max to expect.

Exit codes: 0 done; 1 interrupted; 2 some row is an error that was not expected,
or the batch could not run; 3 some answer is against the table or --at-most.`,
		Example: `  infsat-dl batch schemes/ --output results.csv --timeout 1m --max-memory 4GiB
  find . -name '*.hrs' | infsat-dl batch --files-from - --count read --output read.jsonl
  infsat-dl batch --questions expected.tsv --output results.csv --html results.html
  infsat-dl batch schemes/ --output results.jsonl --nats nats://HOST:4222`,
		RunE: f.run,
	}
	fs := cmd.Flags()
	fs.StringVarP(&f.output, "output", "o", "", "write the rows to `FILE`, a .jsonl or .csv, and resume from it")
	fs.StringVar(&f.list, "files-from", "", "also check the paths listed in `FILE`, or on standard input if that is -")
	fs.StringVar(&f.table, "questions", "", "ask the questions in `TABLE.tsv`, each with its own flags, and compare the answers")
	fs.StringVar(&f.page, "html", "", "also write `OUT.html`, a page with a table that sorts and a plot of times")
	fs.AddFlagSet(f.job.set)
	f.job.addStore(cmd)
	f.pool.add(cmd)
	f.nats.add(cmd)
	return cmd
}

func (f *batchFlags) run(cmd *cobra.Command, paths []string) error {
	settings, err := f.job.settings()
	if err != nil {
		return err
	}
	if f.output == "" {
		return usagef("missing --output")
	}
	if cmd.Flags().Changed("html") {
		if err := f.checkPagePath(); err != nil {
			return err
		}
	}
	b := batch.Batch{Output: f.output, Settings: settings, Progress: newBatchProgress(cmd)}
	if cmd.Flags().Changed("questions") {
		b.Questions, err = f.questions(cmd, paths, settings)
	} else {
		b.Paths, err = f.paths(cmd, paths)
	}
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("nats") {
		if name := firstChanged(cmd, "jobs", "memory-budget", "db"); name != "" {
			return usagef("with --nats, give --%s to each worker", name)
		}
		conn, err := f.nats.connect(b.Progress)
		if err != nil {
			return err
		}
		defer conn.Close()
		b.Runner = queue.Submitter{Conn: conn, Output: f.output}
	} else {
		if name := firstChanged(cmd, "nats-creds", "nats-nkey", "nats-ca", "nats-cert", "nats-key"); name != "" {
			return usagef("--%s needs --nats", name)
		}
		local, err := f.pool.pool(cmd, f.job.store, b.Progress)
		if err != nil {
			return err
		}
		b.Runner, b.Budget = local, local.Budget
	}

	summary, err := b.Run(cmd.Context())
	if err != nil {
		return err
	}
	if _, err = fmt.Fprintln(cmd.OutOrStdout(), summary); err == nil && f.page != "" {
		err = f.writePage(summary)
	}
	switch {
	case err != nil:
		return err
	case summary.Left() > 0:
		return exitWith(exitUndecided, nil)
	case len(summary.Differences) > 0:
		return exitWith(exitUnexpected, nil)
	case summary.Errors > summary.ExpectedErrors:
		return exitWith(exitBadInput, nil)
	}
	return nil
}

// questions reads the table. The flags of the command are defaults for its lines.
func (f *batchFlags) questions(cmd *cobra.Command, args []string, defaults batch.Settings) ([]batch.Question, error) {
	switch {
	case f.table == "":
		return nil, usagef("--questions needs a table")
	case len(args) > 0 || f.list != "":
		return nil, usagef("with --questions, the table names the files")
	}
	name, text, err := readInput(cmd, f.table)
	if err != nil {
		return nil, err
	}
	return batch.ReadTable(name, text, filepath.Dir(f.table), func(args []string) (batch.Settings, error) {
		return lineSettings(defaults, args)
	})
}

// paths joins the arguments and the list.
func (f *batchFlags) paths(cmd *cobra.Command, args []string) ([]string, error) {
	for _, arg := range args {
		switch arg {
		case "":
			return nil, usagef("a PATH is empty")
		case "-":
			return nil, usagef("to read paths from standard input, use --files-from -")
		}
	}
	if f.list == "" {
		if len(args) == 0 {
			return nil, usagef("missing PATH")
		}
		return args, nil
	}
	_, text, err := readInput(cmd, f.list)
	return append(args, batch.ParseList(text)...), err
}

// firstChanged is the first of these flags that the user gave, or "".
func firstChanged(cmd *cobra.Command, names ...string) string {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return name
		}
	}
	return ""
}

func newBatchProgress(cmd *cobra.Command) *batch.Progress {
	width := 0
	if file, ok := cmd.ErrOrStderr().(*os.File); ok && os.Getenv("TERM") != "dumb" {
		width, _, _ = term.GetSize(int(file.Fd()))
	}
	return batch.NewProgress(cmd.ErrOrStderr(), width > 0)
}
