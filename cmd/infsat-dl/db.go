package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"infsat-dl/internal/base/source"
	"infsat-dl/internal/report"
	"infsat-dl/persist"
)

func newDBCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "db",
		Short: "Look after a store of facts",
		Long: `Look after a store that --db has made. A store holds only derived facts:
whatever is dropped from it is derived again when it is needed.`,
		Example: `  infsat-dl db list facts
  infsat-dl db verify facts
  infsat-dl db drop facts old.inf`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("unknown command %q; want list, verify, compact or drop", args[0])
			}
			return usagef("missing command: list, verify, compact or drop")
		},
	}
	cmd.AddCommand(
		newListCommand(),
		storeCommand("verify DIR", "Read all that is stored and check it for damage", verifyStore),
		storeCommand("compact DIR", "Free unused space, and remove damaged schemes", compactStore),
		newDropCommand(),
	)
	return cmd
}

// storeAction is a command's work on an open store. args[0] is its folder.
type storeAction func(cmd *cobra.Command, store *persist.Store, args []string) error

func storeCommand(use, short string, action storeAction) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: positional("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			store, err := persist.Open(cmd.Context(), args[0], persist.Options{})
			if err != nil {
				return err
			}
			return errors.Join(action(cmd, store, args), store.Close())
		},
	}
}

// listedScheme is a row of "db list --json".
type listedScheme struct {
	File     string    `json:"file"`
	Flags    string    `json:"flags"`
	Verdict  string    `json:"verdict"`
	Complete bool      `json:"complete"`
	Rules    int       `json:"rules"`
	Facts    int64     `json:"facts"`
	Saved    time.Time `json:"saved"`
}

func newListCommand() *cobra.Command {
	var asJSON bool
	cmd := storeCommand("list DIR", "List the stored schemes", func(cmd *cobra.Command, store *persist.Store, _ []string) error {
		entries, err := store.List()
		if err != nil {
			return err
		}
		if asJSON {
			rows := make([]listedScheme, len(entries))
			for i, e := range entries {
				rows[i] = listedScheme{e.Source, e.Settings, e.Outcome, e.Complete, e.InputSize, e.Facts, e.Saved.UTC()}
			}
			return writeJSON(cmd.OutOrStdout(), rows)
		}
		size, err := store.Size()
		if err != nil {
			return err
		}
		return report.Entries(cmd.OutOrStdout(), entries, size)
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print an array of JSON objects")
	return cmd
}

func verifyStore(cmd *cobra.Command, store *persist.Store, args []string) error {
	dir := args[0]
	found, err := store.Verify()
	if trouble, ok := errors.AsType[*persist.Error](err); ok && errors.Is(err, persist.ErrDamaged) {
		return fmt.Errorf("%s: the store is damaged and cannot be read: %w\n'infsat-dl db drop %[1]s' empties it", dir, trouble.Cause)
	} else if err != nil {
		return err
	}
	for _, d := range found.Damaged {
		if err := printf(cmd, "damaged: %s\n", report.Damage(d)); err != nil {
			return err
		}
	}
	if len(found.Damaged) > 0 {
		return fmt.Errorf("%s: the store is damaged\n'infsat-dl db compact %[1]s' removes the damage and keeps %s", dir, report.Schemes(found.Entries))
	}
	return printf(cmd, "%s: intact, %s\n", source.Escape(dir), report.Schemes(found.Entries))
}

func compactStore(cmd *cobra.Command, store *persist.Store, args []string) error {
	before, err := store.Size()
	if err != nil {
		return err
	}
	kept, err := store.Compact()
	if err != nil {
		return err
	}
	for _, d := range kept.Damaged {
		if err := printf(cmd, "removed: %s\n", report.Damage(d)); err != nil {
			return err
		}
	}
	after, err := store.Size()
	if err != nil {
		return err
	}
	return printf(cmd, "%s: %s, from %s to %s\n", source.Escape(args[0]), report.Schemes(kept.Entries), report.Size(before), report.Size(after))
}

func newDropCommand() *cobra.Command {
	cmd := storeCommand("drop DIR [FILE...]", "Forget the facts of these schemes, or of all", dropSchemes)
	cmd.Args = func(cmd *cobra.Command, args []string) error { return positional("DIR")(cmd, args[:min(len(args), 1)]) }
	return cmd
}

func dropSchemes(cmd *cobra.Command, store *persist.Store, args []string) error {
	dir, files := args[0], args[1:]
	if len(files) == 0 {
		if err := store.DropAll(); err != nil {
			return err
		}
		return printf(cmd, "%s: emptied\n", source.Escape(dir))
	}
	entries, err := store.List()
	if err != nil {
		return err
	}
	var keys []string
	for _, file := range files {
		path, err := filepath.Abs(file)
		if err != nil {
			return err
		}
		before := len(keys)
		for _, e := range entries {
			if e.Source == path || e.Source == file {
				keys = append(keys, e.Key)
			}
		}
		if len(keys) == before {
			return fmt.Errorf("%s: the store has nothing for %s; 'infsat-dl db list %[1]s' shows what it has", dir, path)
		}
	}
	keys = slices.Compact(slices.Sorted(slices.Values(keys)))
	if err := store.Drop(keys...); err != nil {
		return err
	}
	return printf(cmd, "%s: dropped %s\n", source.Escape(dir), report.Schemes(len(keys)))
}
