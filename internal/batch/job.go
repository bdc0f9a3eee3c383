package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/scheme"
)

// Settings are the flags that can change a row.
type Settings struct {
	Count      []string      `json:"count,omitempty"`
	Each       []string      `json:"each,omitempty"`
	Tree       []string      `json:"tree,omitempty"`
	Full       bool          `json:"full,omitempty"`
	Exact      bool          `json:"exact,omitempty"`
	AssumeSafe bool          `json:"assume_safe,omitempty"`
	Timeout    time.Duration `json:"timeout,omitempty"`
	MaxMemory  int64         `json:"max_memory,omitempty"`
}

// SettingsOf picks the settings out of a check's options.
func SettingsOf(o check.Options) Settings {
	return Settings{
		Count: o.Count, Each: o.Each, Tree: o.Tree,
		Full: o.Full, Exact: o.Exact, AssumeSafe: o.AssumeSafe,
		Timeout: o.Timeout, MaxMemory: o.MaxMemory,
	}
}

// Options is the inverse of SettingsOf.
func (s Settings) Options() check.Options {
	return check.Options{
		Count: s.Count, Each: s.Each, Tree: s.Tree,
		Full: s.Full, Exact: s.Exact, AssumeSafe: s.AssumeSafe,
		Timeout: s.Timeout, MaxMemory: s.MaxMemory,
	}
}

// String is what rows record as their flags. Resuming compares it as text, so
// it is part of the row format.
func (s Settings) String() string {
	var words []string
	add := func(set bool, word string) {
		if set {
			words = append(words, word)
		}
	}
	asSet := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ",")
	}
	add(len(s.Count) > 0, "count="+asSet(s.Count))
	add(len(s.Each) > 0, "each="+strings.Join(s.Each, ",")) // the order shows in the row
	add(len(s.Tree) > 0, "tree="+asSet(s.Tree))
	add(s.Full, "full")
	add(s.Exact, "exact")
	add(s.AssumeSafe, "assume-safe")
	add(s.Timeout > 0, "timeout="+s.Timeout.String())
	add(s.MaxMemory > 0, "max-memory="+strconv.FormatInt(s.MaxMemory, 10))
	return strings.Join(words, " ")
}

// WithBudget is what a row records as its flags when the overall memory budget
// ended its check: that row stands only as long as the budget does.
func (s Settings) WithBudget(budget int64) string {
	return strings.TrimSpace(fmt.Sprintf("%s memory-budget=%d", s, budget))
}

// A Job is one scheme to check.
type Job struct {
	ID       int    // distinct among the jobs that a Runner has at one time
	Name     string // for the row and for messages
	Path     string // where the scheme is; if empty, it is Text
	Text     []byte
	Settings Settings
}

// A Runner checks schemes, on this machine or on others.
type Runner interface {
	// Run calls done exactly once for each job, never concurrently. It stops
	// early, with that error, if done fails or ctx ends.
	Run(ctx context.Context, jobs []Job, done func(Job, Row) error) error
}

// Row starts the job's row, for a scheme with the given digest.
func (j Job) Row(digest, verdict, reason string) Row {
	return Row{
		Format: Format, File: j.Name, Verdict: verdict, Reason: reason,
		Flags: j.Settings.String(), SHA256: digest,
	}
}

// Unfinished is the row for trouble that lies outside the scheme, such as a
// missing file. It has no digest, so the next run tries again.
func (j Job) Unfinished(err error) Row {
	return j.Row("", Error, err.Error())
}

// Open opens the job's file. It refuses pipes and devices, which could block
// for ever and cannot be read twice, and files too large to be worth reading.
func (j Job) Open() (*os.File, int64, error) {
	info, err := os.Stat(j.Path)
	if err != nil {
		return nil, 0, err
	}
	if info.IsDir() {
		// find yields a folder only when it could not list it.
		if _, err := os.ReadDir(j.Path); err != nil {
			return nil, 0, err
		}
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is not a regular file", j.Name)
	}
	if info.Size() > scheme.MaxBytes {
		return nil, 0, fmt.Errorf("%s is over the limit of %d GiB of text", j.Name, scheme.MaxBytes>>30)
	}
	file, err := os.Open(j.Path)
	return file, info.Size(), err
}

// Digest identifies the scheme's contents, without holding a file in memory.
func (j Job) Digest() (string, error) {
	if j.Path == "" {
		return Digest(j.Text), nil
	}
	file, size, err := j.Open()
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	// Hiding the file's WriteTo lets small files use a small buffer.
	buffer := make([]byte, min(size+1, 1<<20))
	if _, err := io.CopyBuffer(hash, struct{ io.Reader }{file}, buffer); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// Digest is the SHA-256 of text, in hexadecimal.
func Digest(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
