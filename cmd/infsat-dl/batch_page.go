package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"infsat-dl/internal/base/files"
	"infsat-dl/internal/batch"
	"infsat-dl/internal/explore/page"
)

// checkPagePath finds, before a long batch, why its page could not be written after it.
func (f *batchFlags) checkPagePath() error {
	if f.page == "" {
		return usagef("--html needs a file")
	}
	// The name keeps the page from replacing the results, a table or a scheme.
	if extension := strings.ToLower(filepath.Ext(f.page)); extension != ".html" && extension != ".htm" {
		return usagef("the page's name must end in .html, unlike %q", f.page)
	}
	if info, err := os.Stat(f.page); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("the page %s is not a regular file", f.page)
	}
	draft, err := files.NewDraft(f.page)
	if err != nil {
		return fmt.Errorf("writing %s: %w", f.page, err)
	}
	draft.Discard()
	return nil
}

func (f *batchFlags) writePage(summary batch.Summary) error {
	content := page.Batch{Name: f.output, Left: summary.Left(), Compared: summary.Compared > 0}
	for _, row := range summary.Rows {
		a := page.Answer{File: row.File, Flags: row.Flags, Verdict: row.Verdict, Reason: row.Reason, Difference: row.Difference}
		if r := row.Result; r != nil {
			a.Max, a.MaxAtLeast = r.Max, r.MaxAtLeast
			for _, w := range r.Warnings {
				a.Warnings = append(a.Warnings, w.Message)
			}
			a.Measured, a.Rules, a.Facts, a.Seconds = true, r.Rules, r.Stats.Facts, r.Stats.Seconds
		}
		content.Answers = append(content.Answers, a)
	}
	var html bytes.Buffer
	err := content.Write(&html)
	if err == nil {
		err = files.Replace(f.page, html.Bytes())
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", f.page, err)
	}
	return nil
}
