package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"infsat-dl/check"
)

func TestManualNamesEveryFlag(t *testing.T) {
	manual := ""
	for _, p := range manualPages(t) {
		manual += p.text
	}
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !cmd.Hidden && !f.Hidden && !regexp.MustCompile("--"+f.Name+"[ `\\]]").MatchString(manual) {
				t.Errorf("no page names --%s of %s", f.Name, cmd.CommandPath())
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
}

func TestManualNamesEveryField(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(checkout, "docs", "commands.md"))
	must(t, err)
	for _, object := range []any{check.Result{}, check.Stats{}, check.UnsafeTerm{}, check.Warning{}} {
		for field := range reflect.TypeOf(object).Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if name != "-" && !strings.Contains(string(text), "`"+name+"`") {
				t.Errorf("commands.md does not name the field %s", name)
			}
		}
	}
}

// The commands in sh blocks are not run, since they need a server or the reader's own
// files. They can still be held to the flags and arguments that exist.
func TestManualUsesRealFlags(t *testing.T) {
	command := regexp.MustCompile(`(?m)(?:^|\| )infsat-dl ([a-z].*?)(?: +#.*)?$`)
	seen := 0
	for _, p := range manualPages(t) {
		for _, block := range fencedBlock.FindAllStringSubmatch(p.text, -1) {
			for _, m := range command.FindAllStringSubmatch(block[2], -1) {
				if block[1] != "sh" {
					continue
				}
				seen++
				words, err := shellwords.Parse(m[1])
				must(t, err)
				cmd, rest, err := newRootCommand().Find(words)
				if err == nil {
					err = cmd.ParseFlags(rest)
				}
				if err == nil {
					err = cmd.ValidateArgs(cmd.Flags().Args())
				}
				if err != nil {
					t.Errorf("%s: infsat-dl %s: %v", p.name, m[1], err)
				}
			}
		}
	}
	if seen == 0 {
		t.Error("no command was found")
	}
}

func TestManualLinks(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`) // a colon leaves out the web
	pages := manualPages(t)
	anchors := map[string][]string{}
	for _, p := range pages {
		anchors[p.path] = p.anchors()
	}
	for _, p := range pages {
		for _, m := range link.FindAllStringSubmatch(p.text, -1) {
			target := p.path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(p.path), m[1])
			}
			if _, err := os.Stat(target); err != nil || m[2] != "" && !slices.Contains(anchors[target], m[2]) {
				t.Errorf("%s: the link %s leads nowhere", p.name, m[0][1:])
			}
		}
		if readme := pages[len(pages)-1]; p != readme && !strings.Contains(readme.text, "(docs/"+p.name+")") {
			t.Errorf("the README does not list %s", p.name)
		}
	}
}

// anchors returns the names that GitHub gives to the page's headings.
func (p manualPage) anchors() []string {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	var names []string
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(p.text, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return names
}
