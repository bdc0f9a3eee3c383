package batch

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// A Summary counts the rows of a batch, including those from earlier runs.
type Summary struct {
	// Total is the number of files, or of distinct questions if there is a table.
	Total                               int
	Table                               bool
	Unbounded, Bounded, Unknown, Errors int
	Skipped                             int // done before this run
	Warned                              int // rows with warnings
	Unfinished                          int // unknown for trouble outside the scheme
	Others                              int // rows kept that this batch did not ask for
	Replaced                            int // rows of another question that were replaced
	Elapsed                             time.Duration

	// Compared counts the expected answers that have a row, and Differences
	// describes those where the two differ.
	Compared       int
	Differences    []string
	ExpectedErrors int

	// Rows are the current rows, in the order in which they were asked for. Their
	// results may lack details that a CSV file does not keep.
	Rows []ComparedRow
}

// A ComparedRow is a row and, if a table expects another, how the two differ.
type ComparedRow struct {
	Row
	Difference string
}

// Left is the number of files or questions that have no current row.
func (s Summary) Left() int {
	return s.Total - s.Unbounded - s.Bounded - s.Unknown - s.Errors
}

func (s *Summary) count(row Row) {
	if row.Result != nil && len(row.Warnings) > 0 {
		s.Warned++
	}
	switch check.Verdict(row.Verdict) {
	case check.Unbounded:
		s.Unbounded++
	case check.Bounded:
		s.Bounded++
	case check.Unknown:
		s.Unknown++
		if row.SHA256 == "" {
			s.Unfinished++
		}
	default:
		s.Errors++
	}
}

// conclude collects the items' rows, and compares them with the table.
func (s *Summary) conclude(items []*item) {
	for _, it := range items {
		if it.row == nil {
			continue
		}
		row := ComparedRow{Row: it.row.Row}
		row.File = it.Name // a CSV file may spell it otherwise
		questions := it.questions
		if len(questions) == 0 { // --at-most needs no table
			questions = []Question{{}}
		}
		for _, q := range questions {
			compared, difference := q.compare(row.Row)
			if compared {
				s.Compared++
			}
			if difference != "" {
				where := strings.TrimPrefix(q.Place+": ", ": ") + strings.TrimSpace(it.Name+" "+it.Settings.question())
				s.Differences, row.Difference = append(s.Differences, where+": "+difference), difference
			}
		}
		s.Rows = append(s.Rows, row)
		if row.Verdict == Error && slices.ContainsFunc(it.questions, func(q Question) bool { return q.Verdict == Error }) {
			s.ExpectedErrors++
		}
	}
}

// plural gives "2 files" or "2 questions".
func (s Summary) plural(n int) string {
	if s.Table {
		return source.Plural(n, "question")
	}
	return source.Plural(n, "file")
}

// String is the summary as people read it, without a final newline.
func (s Summary) String() string {
	var text strings.Builder
	if s.Left() > 0 {
		fmt.Fprintf(&text, "%d of ", s.Total-s.Left())
	}
	fmt.Fprintf(&text, "%s in %s: %d unbounded, %d bounded, %d unknown, %s", s.plural(s.Total),
		s.Elapsed.Round(time.Millisecond), s.Unbounded, s.Bounded, s.Unknown, source.Plural(s.Errors, "error"))
	if s.Skipped > 0 {
		fmt.Fprintf(&text, " (%d already done)", s.Skipped)
	}
	if s.Warned > 0 {
		fmt.Fprintf(&text, "\nThe results have warnings for %s. --strict would make them errors.", s.plural(s.Warned))
	}
	if s.Unfinished > 0 {
		fmt.Fprintf(&text, "\nThe machine was short of memory or processor time for %s, which the same command will try again.", s.plural(s.Unfinished))
	}
	if s.Replaced > 0 {
		text.WriteString("\nReplaced " + otherQuestions(s.Replaced))
	}
	if s.Others > 0 {
		fmt.Fprintf(&text, "\nKept %s from outside this batch.", source.Plural(s.Others, "row"))
	}
	if s.Compared > 0 {
		fmt.Fprintf(&text, "\nAs expected: %d of %s.", s.Compared-len(s.Differences), source.Plural(s.Compared, "answer"))
	}
	for _, difference := range s.Differences {
		text.WriteString("\n" + source.Escape(difference))
	}
	if s.Left() > 0 {
		fmt.Fprintf(&text, "\nStopped with %s left. Run the same command to go on.", s.plural(s.Left()))
	}
	return text.String()
}

func otherQuestions(rows int) string {
	return source.Plural(rows, "row") + " that answered another question. To keep several for a file, use --questions or another --output."
}
