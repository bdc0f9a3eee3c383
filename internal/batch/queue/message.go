package queue

import (
	"slices"
	"strings"
	"time"

	"infsat-dl/internal/batch"
)

// A jobMessage is a job as it stands in the queue.
type jobMessage struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	// Check is missing from the messages of the first release, whose workers read only First.
	Check *batch.Settings `json:"check,omitempty"`
	First firstSettings   `json:"settings"`
}

func messageFor(r request) jobMessage {
	return jobMessage{Name: r.Name, SHA256: r.digest, Check: &r.Settings, First: firstSettingsOf(r.Settings)}
}

func (m jobMessage) settings() batch.Settings {
	if m.Check != nil {
		return *m.Check
	}
	return m.First.settings()
}

// firstSettings are the flags of the first release.
type firstSettings struct {
	Count      []string      `json:"count,omitempty"`
	Each       []string      `json:"each,omitempty"`
	Tree       []string      `json:"tree,omitempty"`
	Full       bool          `json:"full,omitempty"`
	Exact      bool          `json:"exact,omitempty"`
	AssumeSafe bool          `json:"assume_safe,omitempty"`
	Timeout    time.Duration `json:"timeout,omitempty"`
	MaxMemory  int64         `json:"max_memory,omitempty"`
}

func (f *firstSettings) byName() (lists map[string]*[]string, switches map[string]*bool) {
	return map[string]*[]string{"count": &f.Count, "each": &f.Each, "tree": &f.Tree},
		map[string]*bool{"full": &f.Full, "exact": &f.Exact, "assume-safe": &f.AssumeSafe}
}

// firstSettingsOf translates s for a worker of the first release. Such a worker
// cannot be told to refuse a later flag, so it gets no time instead. It then
// answers at once with a row for other flags, which the submitter rejects.
func firstSettingsOf(s batch.Settings) firstSettings {
	f := firstSettings{Timeout: s.Timeout, MaxMemory: s.MaxMemory}
	lists, switches := f.byName()
	for _, flag := range s.Flags {
		switch name, value, _ := strings.Cut(flag, "="); {
		case lists[name] != nil:
			*lists[name] = strings.Split(value, ",")
		case switches[flag] != nil:
			*switches[flag] = true
		default:
			return firstSettings{Timeout: time.Nanosecond}
		}
	}
	return f
}

func (f firstSettings) settings() batch.Settings {
	s := batch.Settings{Timeout: f.Timeout, MaxMemory: f.MaxMemory}
	lists, switches := f.byName()
	for name, list := range lists {
		if len(*list) > 0 {
			s.Flags = append(s.Flags, name+"="+strings.Join(*list, ","))
		}
	}
	for name, on := range switches {
		if *on {
			s.Flags = append(s.Flags, name)
		}
	}
	slices.Sort(s.Flags)
	return s
}

// answers reports whether a worker's row is for these settings.
func answers(row batch.Row, s batch.Settings) bool {
	withAnyBudget := strings.TrimSuffix(s.WithBudget(0), "0") // the budget is the worker's own
	return row.Flags == s.String() || strings.HasPrefix(row.Flags, withAnyBudget)
}
