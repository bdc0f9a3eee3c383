package repl

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"infsat-dl/internal/report"
)

func (r *repl) limit(_ context.Context, argument string) error {
	if argument != "" {
		what, value, _ := strings.Cut(argument, " ")
		if !r.setLimit(what, strings.TrimSpace(value)) {
			return errors.New("want :limit rows 100, :limit nodes 200, :limit time 30s or :limit memory 4GiB; 0 is no limit")
		}
	}
	orNone := func(limited bool, text string) string {
		if !limited {
			return "unlimited"
		}
		return text
	}
	r.printf("rows %s, nodes %s, time %s, memory %s", orNone(r.rows > 0, strconv.Itoa(r.rows)), orNone(r.nodes > 0, strconv.Itoa(r.nodes)),
		orNone(r.Options.Timeout > 0, r.Options.Timeout.String()), orNone(r.Options.MaxMemory > 0, report.Size(r.Options.MaxMemory)))
	return nil
}

func (r *repl) setLimit(what, value string) bool {
	switch what {
	case "rows":
		if n, err := strconv.Atoi(value); err == nil && n >= 0 {
			r.rows = n
			return true
		}
	case "nodes":
		if n, err := strconv.Atoi(value); err == nil && n >= 0 {
			r.nodes = n
			return true
		}
	case "time":
		if d, err := time.ParseDuration(value); err == nil && d >= 0 {
			r.Options.Timeout = d
			return true
		}
	case "memory":
		if n, err := humanize.ParseBytes(value); err == nil && n <= math.MaxInt64 {
			r.Options.MaxMemory = int64(n)
			return true
		}
	}
	return false
}
