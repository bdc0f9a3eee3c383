package batch

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mattn/go-shellwords"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// A Question is a line of a table: a file, the flags to check it with, and
// perhaps the answer to expect.
type Question struct {
	Place    string // the table's name and the line's number
	Path     string
	Settings Settings
	// Mistake, if not nil, is why the flags cannot be used. It is the row's
	// error, as it would be check's.
	Mistake error
	// Verdict and Max are expected, unless they are empty.
	Verdict, Max string
}

// ReadTable reads a table of questions with tabs between its columns. Its files
// are relative to folder. It calls parse with each line's flags, split as a
// shell would split them.
func ReadTable(name string, data []byte, folder string, parse func(args []string) (Settings, error)) ([]Question, error) {
	text, _ := source.Decode(data)
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n")
	header := splitLine(name, 1, lines[0])
	column := func(title string) int {
		return slices.IndexFunc(header.cells, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), title) })
	}
	file, flags, verdict, largest := column("file"), column("flags"), column("verdict"), column("max")
	if file < 0 || flags < 0 {
		return nil, header.mistake(0, `the first line must name the columns "file" and "flags", with tabs between`)
	}
	var questions []Question
	for i, text := range lines[1:] {
		if strings.TrimSpace(text) == "" {
			continue
		}
		line := splitLine(name, i+2, text)
		if len(line.cells) > len(header.cells) && strings.TrimSpace(strings.Join(line.cells[len(header.cells):], "")) != "" {
			return nil, line.mistake(len(header.cells), "this line has more columns than the first")
		}
		q := Question{Place: fmt.Sprint(name, ":", line.number), Path: line.cell(file), Verdict: line.cell(verdict), Max: line.cell(largest)}
		if q.Path == "" {
			return nil, line.mistake(file, "the file is missing")
		} else if !filepath.IsAbs(q.Path) {
			q.Path = folder + string(filepath.Separator) + q.Path // Join would misread "link/.."
		}
		q.Path = clean(q.Path)
		args, err := splitArguments(line.cell(flags))
		if err == nil {
			q.Settings, err = parse(args)
		}
		if err != nil {
			q.Settings, q.Mistake = Settings{Flags: []string{"invalid=" + line.cell(flags)}}, line.mistake(flags, err.Error())
		}
		questions = append(questions, q)
	}
	if len(questions) == 0 {
		return nil, header.mistake(0, "the table has no questions below its first line")
	}
	return questions, nil
}

func splitArguments(flags string) ([]string, error) {
	// The package's own defaults could be set to expand variables and run commands.
	var parser shellwords.Parser
	args, err := parser.Parse(flags)
	if err != nil || parser.Position >= 0 {
		return nil, errors.New("the flags have an open quote, or one of ( ) | & ; < > outside quotes")
	}
	return args, nil
}

type tableLine struct {
	table  string
	number int
	cells  []string
}

func splitLine(table string, number int, text string) tableLine {
	return tableLine{table, number, strings.Split(text, "\t")}
}

// cell is empty for a column that the table or the line lacks.
func (l tableLine) cell(column int) string {
	if column < 0 || column >= len(l.cells) {
		return ""
	}
	return strings.TrimSpace(l.cells[column])
}

func (l tableLine) mistake(column int, message string) error {
	position := 1
	for _, cell := range l.cells[:min(column, len(l.cells))] {
		position += utf8.RuneCountInString(cell) + 1
	}
	return check.Errors{{File: l.table, Line: l.number, Column: position, Message: message}}
}
