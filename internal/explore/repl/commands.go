package repl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

// command is an entry that starts with a colon.
type command struct {
	name, usage   string // usage is empty if it takes nothing, and in brackets if it needs nothing
	summary, more string
	run           func(r *repl, ctx context.Context, argument string) error
	needsScheme   bool
	takesFile     bool
	complete      completer
}

func commands() []command {
	return []command{
		{name: "load", usage: "FILE [FLAGS]", run: (*repl).load, takesFile: true,
			summary: "load a scheme, and derive its facts",
			more:    "The flags are --count, --each, --tree, --prefixes, --within, --outside, --exact and\n--assume-safe, as for check. With none, those of the command line apply."},
		{name: "verdict", run: (*repl).verdict, needsScheme: true,
			summary: "show the verdict, and what it rests on"},
		{name: "continue", run: (*repl).resume,
			summary: "go on to the fixpoint, after Ctrl-C or a limit"},
		{name: "witness", usage: "[N|max]", run: (*repl).witness, needsScheme: true,
			summary: "show an outcome with N of each letter, or the largest",
			more:    "N may be 0, for any outcome. Alone, :witness shows one with 3 of each letter if the scheme is\nunbounded, one with the largest count if that is known, and otherwise any."},
		{name: "survey", usage: "[FILE]", run: (*repl).survey, takesFile: true,
			summary: "show each terminal's largest count, or that it has none",
			more:    "With no FILE it is about the scheme in hand, with your edits. A FILE is not loaded."},
		{name: "closure", usage: "T1,T2", run: (*repl).closure, needsScheme: true,
			summary: "show in what order, and how often, some terminals can occur"},
		{name: "states", run: (*repl).states, needsScheme: true,
			summary: "show what r_0, r_1, ... stand for under a pattern",
			more:    "Each is the set of words that the patterns let through from one state. The start is r_0,\nε ends a word, and other terminals may come anywhere."},
		{name: "scheme", run: (*repl).scheme, needsScheme: true,
			summary: "show the whole scheme, with your edits"},
		{name: "rule", usage: "NAME", run: (*repl).rule, needsScheme: true, complete: (*repl).nonterminals,
			summary: "show a nonterminal's rule",
			more:    "It is shown as it is analysed: with all its parameters, and its functions lifted out."},
		{name: "sort", usage: "NAME", run: (*repl).sort, needsScheme: true, complete: (*repl).nonterminals,
			summary: "show a nonterminal's sort and order"},
		{name: "types", usage: "NAME|NUMBER", run: (*repl).types, needsScheme: true, complete: (*repl).nonterminals,
			summary: "show a nonterminal's typings, or spell out a type",
			more:    "A long type is shown by a name such as τ3, and :types 3 or :types τ3 defines it."},
		{name: "explain", usage: "FACT|NAME [DEPTH]", run: (*repl).explain, complete: (*repl).explainable,
			summary: "show a proof tree, with its productivity values",
			more: "FACT is of typed, judged, edge or a relation of your own, and may have _ for a value.\n" +
				"NAME stands for typed(\"NAME\", _, _). DEPTH is 6 unless you give it.\n" +
				"The margin has each step's value, and ▲ marks where it rises. After the fact,\n" +
				"--all unfolds the steps with the value 0 too, and --types shows the type of each term.\n" +
				"  :explain S 8 --types\n  :explain edge(\"F\", _, _, \"F\", _, _, \"pr\")"},
		{name: "relations", usage: "[NAME]", run: (*repl).relations, complete: (*repl).relationNames,
			summary: "list the relations with their sizes"},
		{name: "graph", usage: "FILE", run: (*repl).graph, needsScheme: true, takesFile: true,
			summary: "draw the derivation graph in a .dot or .svg file"},
		{name: "set", usage: "RULE", run: (*repl).set, needsScheme: true, complete: (*repl).nonterminals,
			summary: "replace a rule of the scheme, or add one",
			more:    "The file changes only with :save.\n  :set Twice f x -> f (f x)."},
		{name: "terminal", usage: "DECLARATION", run: (*repl).terminal, needsScheme: true,
			summary: "declare a terminal, or change its declaration",
			more:    "Give its number of children, then $ to count it or * if it needs them all.\n  :terminal send -> 1 $."},
		{name: "drop", usage: "NAME", run: (*repl).drop, needsScheme: true, complete: (*repl).nonterminals,
			summary: "remove a rule of the scheme"},
		{name: "reload", run: (*repl).reload,
			summary: "read the file again"},
		{name: "undo", run: (*repl).undo,
			summary: "take back the last edit, :reload or :load"},
		{name: "save", usage: "[FILE]", run: (*repl).save, needsScheme: true, takesFile: true,
			summary: "write the scheme, comments and all",
			more:    "It will not replace text that the REPL has not seen. :save! does."},
		{name: "include", usage: "FILE", run: (*repl).include, takesFile: true,
			summary: "define the Datalog rules in a file"},
		{name: "defined", run: (*repl).defined,
			summary: "list your Datalog rules, numbered"},
		{name: "forget", usage: "NAME...|NUMBER|*", run: (*repl).forget, complete: (*repl).ownRelations,
			summary: "remove relations of your own, one rule, or all"},
		{name: "limit", usage: "[WHAT VALUE]", run: (*repl).limit, complete: (*repl).limitNames,
			summary: "show or change the limits: rows, nodes, time and memory",
			more:    "rows is for answers, and nodes for :graph. 0 is no limit.\n  :limit rows 100\n  :limit time 30s\n  :limit memory 4GiB"},
		{name: "help", usage: "[COMMAND|goals]", run: (*repl).help, complete: (*repl).topics,
			summary: "show this, or more on one topic"},
		{name: "quit", run: (*repl).quit,
			summary: "leave; so does Ctrl-D"},
	}
}

func (c *command) synopsis() string { return strings.TrimSpace(":" + c.name + " " + c.usage) }

// lookUp finds a command by its name, by a beginning that no other has, or as :t or :c.
func lookUp(name string) (*command, error) {
	all := commands()
	var names, begun []string
	for _, c := range all {
		if names = append(names, c.name); strings.HasPrefix(c.name, name) {
			begun = append(begun, c.name)
		}
	}
	switch {
	case len(begun) == 1:
		name = begun[0]
	case name == "t":
		name = "types"
	case name == "c":
		name = "continue"
	}
	if i := slices.Index(names, name); i >= 0 {
		return &all[i], nil
	}
	if len(begun) > 1 {
		return nil, fmt.Errorf(":%s could be :%s", name, strings.Join(begun, " or :"))
	}
	if nearest := source.Nearest(name, slices.Values(names)); nearest != "" {
		return nil, fmt.Errorf("there is no command :%.40s; did you mean :%s?", name, nearest)
	}
	return nil, fmt.Errorf("there is no command :%.40s; :help lists them", name)
}

func (r *repl) command(ctx context.Context, name, argument string) error {
	name, r.forced = strings.CutSuffix(name, "!")
	c, err := lookUp(name)
	switch {
	case err != nil:
		return err
	case argument != "" && c.usage == "", argument == "" && c.usage != "" && c.usage[0] != '[':
		return fmt.Errorf("usage: %s", c.synopsis())
	case c.needsScheme && !r.loaded():
		return check.ErrNoScheme
	}
	return c.run(r, ctx, argument)
}

const goalsHelp = `A goal starts with ?- and ends with a period. Values stand in quotes, as they are
printed; any other word is a variable, and _ matches anything.
  ?- typed("S", L, T).
  ?- nonterminal(F, _, Order), Order >= 2, !unsafe(F, _).
  ?- nonterminal(F, _, _), N = count : { typed(F, _, _) }.
  ?- Top = max O : { nonterminal(_, _, O) }.
Variables that start with _ are left out of the answers. sum and min work like max.
A rule defines a relation of your own, and may be recursive:
  uses(F, G) :- edge(F, _, _, G, _, _, _).
  uses(F, H) :- uses(F, G), uses(G, H).
An entry goes on over several lines until its period, or an empty line.`

func (r *repl) help(_ context.Context, topic string) error {
	switch topic {
	case "":
		r.println(`?- typed("S", L, T).       ask a goal; :help goals tells more`)
		r.println(`p(X) :- unsafe(X, _).      define a Datalog rule of your own`)
		for _, c := range commands() {
			r.printf("%-26s %s", c.synopsis(), c.summary)
		}
		r.println("Tab completes, Up and Ctrl-R bring back entries, and Ctrl-C cancels the one that runs.")
	case "goals":
		r.printLines(goalsHelp)
		r.println("The relations:")
		for _, relation := range r.session.Relations() {
			if relation.Internal {
				continue
			}
			r.printf("  %s", relation)
			r.printf("      %s", relation.About)
		}
	default:
		c, err := lookUp(strings.TrimPrefix(topic, ":"))
		if err != nil {
			return err
		}
		r.printf("%s   %s", c.synopsis(), c.summary)
		r.printLines(c.more)
	}
	return nil
}

func (r *repl) printLines(text string) {
	for line := range strings.Lines(text) {
		r.println(strings.TrimRight(line, "\r\n"))
	}
}

func (r *repl) quit(ctx context.Context, _ string) error {
	switch {
	case r.forced || r.warned || !r.unsaved(ctx):
		r.done = true
	case r.interactive:
		r.warned = true
		r.printf("%s has edits that are not saved: :save them, or quit again to lose them.", r.current.path)
	default:
		r.done = true
		r.printf("note: the edits to %s were not saved", r.current.path)
	}
	return nil
}
