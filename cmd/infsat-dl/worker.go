package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"infsat-dl/internal/batch"
	"infsat-dl/internal/batch/queue"
)

func newWorkerCommand() *cobra.Command {
	var (
		scheme schemeFlags
		local  poolFlags
		nats   natsFlags
	)
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Check the schemes that batches submit to a NATS server",
		Long: `Take jobs from a NATS server, for any "batch --nats" that uses it, until
stopped. Each job brings its scheme and its flags. On Ctrl-C or SIGTERM
the unfinished jobs go back to the queue.`,
		Example: `  infsat-dl worker --nats nats://HOST:4222
  infsat-dl worker --nats tls://HOST:4222 --nats-creds worker.creds --jobs 8 --db facts`,
		Args: positional(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			log := batch.NewProgress(cmd.ErrOrStderr(), false)
			processes, err := local.pool(cmd, scheme.store, log)
			if err != nil {
				return err
			}
			conn, err := nats.connect(log)
			if err != nil {
				return err
			}
			defer conn.Close()
			log.Note(fmt.Sprintf("connected; taking jobs, %d at a time", processes.Jobs))
			answered := func(row batch.Row) { log.Note(row.File + ": " + row.Verdict) }
			return queue.Worker{Conn: conn, Pool: processes, Answered: answered}.Run(cmd.Context())
		},
	}
	scheme.addStore(cmd)
	local.add(cmd)
	nats.add(cmd)
	return cmd
}

// natsFlags say how batch and worker reach a NATS server.
type natsFlags struct{ queue.Server }

func (f *natsFlags) add(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.StringVar(&f.URL, "nats", "", "use the NATS server at `URL`, logging in with $NATS_USER and $NATS_PASSWORD, or $NATS_TOKEN, if set")
	fs.StringVar(&f.CredsFile, "nats-creds", "", "log in with the NATS credentials in `FILE`")
	fs.StringVar(&f.NKeyFile, "nats-nkey", "", "log in with the NKey seed in `FILE`")
	fs.StringVar(&f.CAFile, "nats-ca", "", "use TLS, and trust the authority in the PEM `FILE`")
	fs.StringVar(&f.CertFile, "nats-cert", "", "use TLS, with the client certificate in the PEM `FILE`")
	fs.StringVar(&f.KeyFile, "nats-key", "", "the PEM `FILE` with the key of --nats-cert")
}

func (f *natsFlags) connect(log *batch.Progress) (*queue.Conn, error) {
	switch {
	case f.URL == "":
		return nil, usagef("--nats needs the server's address; there is no default")
	case (f.CertFile == "") != (f.KeyFile == ""):
		return nil, usagef("--nats-cert and --nats-key need each other")
	}
	// These are not flags, because any user of a machine can read its command lines.
	f.User, f.Password, f.Token = os.Getenv("NATS_USER"), os.Getenv("NATS_PASSWORD"), os.Getenv("NATS_TOKEN")
	return queue.Connect(f.Server, log.Note)
}
