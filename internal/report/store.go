package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"infsat-dl/internal/base/source"
	"infsat-dl/persist"
)

// Entries writes a table of a store's schemes, then their number and the store's size.
func Entries(w io.Writer, entries []*persist.Entry, size int64) error {
	var rows strings.Builder
	if len(entries) > 0 {
		rows.WriteString("FILE\tFLAGS\tVERDICT\tRULES\tFACTS\tSAVED\n")
	}
	for _, e := range entries {
		verdict := e.Outcome
		if !e.Complete && (verdict == "" || verdict == "unknown") {
			verdict = "unfinished"
		}
		fmt.Fprintf(&rows, "%s\t%s\t%s\t%d\t%d\t%s\n", source.Escape(e.Source), source.Escape(cmp.Or(e.Settings, "-")),
			source.Escape(verdict), e.InputSize, e.Facts, e.Saved.Format("2006-01-02 15:04"))
	}
	fmt.Fprintf(&rows, "%s, %s\n", Schemes(len(entries)), Size(size))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, rows.String()); err != nil {
		return err
	}
	return table.Flush()
}

// Damage says what is damaged, and how.
func Damage(d persist.Damage) string {
	if d.Entry == nil {
		return source.Escape(d.Cause.Error())
	}
	return source.Escape(fmt.Sprintf("%s: %v", strings.TrimSpace(d.Entry.Source+" "+d.Entry.Settings), d.Cause))
}

// Schemes gives "1 scheme" or "2 schemes".
func Schemes(n int) string { return count(int64(n), "scheme") }

// Size gives a number of bytes as "1.5 MiB".
func Size(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
