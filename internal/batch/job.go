package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"infsat-dl/internal/scheme"
)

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
		return nil, 0, fmt.Errorf("%s is over the limit of %d MiB of text", j.Name, scheme.MaxBytes>>20)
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
