package pool

import (
	"bufio"
	"encoding/json"
	"io"

	"infsat-dl/internal/batch"
)

// Parent and child exchange lines of JSON. A write fails only if the other has
// ended, which reading shows too, so errors in writing are ignored.

// A greeting is the first thing a child reads. Jobs follow.
type greeting struct {
	Store  []byte // as bytes, since a path need not be UTF-8
	Budget int64
	Cores  int // its share of the machine's
}

// A jobLine is followed by Size bytes: the job's text as it is.
type jobLine struct {
	ID       int
	Name     string
	Path     []byte
	Size     int
	Settings batch.Settings
}

// A report comes from a child. The first is empty: the child is up.
type report struct {
	// Row answers the oldest job that the child holds.
	Row *batch.Row `json:"row,omitempty"`
	// Memory is in use by a job that is taking long.
	Memory int64 `json:"memory,omitempty"`
	// Returned are the IDs of the jobs that were waiting behind that one.
	Returned []int `json:"returned,omitempty"`
	// Notice is for the user.
	Notice string `json:"notice,omitempty"`
	// Restart asks for the oldest job to be run again in a new process: it ran
	// out of memory, and earlier jobs may have had a share in that.
	Restart bool `json:"restart,omitempty"`
}

func writeLine[T greeting | jobLine](w *bufio.Writer, message T) {
	_ = json.NewEncoder(w).Encode(message)
}

func readLine[T greeting | jobLine](r *bufio.Reader, message *T) error {
	line, err := r.ReadBytes('\n')
	if err != nil {
		return err
	}
	return json.Unmarshal(line, message)
}

func writeJob(w *bufio.Writer, job batch.Job) {
	writeLine(w, jobLine{job.ID, job.Name, []byte(job.Path), len(job.Text), job.Settings})
	_, _ = w.Write(job.Text)
}

func readJob(r *bufio.Reader) (batch.Job, error) {
	var line jobLine
	if err := readLine(r, &line); err != nil {
		return batch.Job{}, err
	}
	job := batch.Job{ID: line.ID, Name: line.Name, Path: string(line.Path), Text: make([]byte, line.Size), Settings: line.Settings}
	_, err := io.ReadFull(r, job.Text)
	return job, err
}
