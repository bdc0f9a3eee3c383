package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
	"infsat-dl/internal/report"
)

// queryFlags are the flags of the query command.
type queryFlags struct {
	schemeFlags
	json  bool
	rules []string
}

func newQueryCommand() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:   "query FILE|- GOAL",
		Short: "Answer a Datalog goal over the facts of a scheme",
		Long: `Derive all the facts of a scheme and print the answers to a goal, sorted, one to
a line, with tabs between the values of its variables. The relations are

  nonterminal(Name, Sort, Order)
  typed(Name, Letters, Type)
  edge(From, FromLetters, FromType, To, ToLetters, ToType, Productive)
  productiveCycle(Cycle, Name, Letters, Type, Productive)
  flows(Term, Name, Param)
  unsafe(Name, Term)

and the internal ones that the REPL's :relations lists. Values stand in double
quotes. Rules of your own may come before the goal, which then starts with ?-.

Exit codes: 0 answered, even with no rows; 1 stopped by a limit or Ctrl-C, so that
any rows are not those of the fixpoint; 2 bad usage, bad input or an unusable store.`,
		Example: `  infsat-dl query loop.inf 'typed("S", L, T)'
  infsat-dl query --json loop.inf 'nonterminal(F, _, _), N = count : { typed(F, _, _) }'
  infsat-dl query loop.inf 'productiveCycle(Cycle, Name, _, _, _)'
  infsat-dl query loop.inf 'uses(F, G) :- edge(F, _, _, G, _, _, _). ?- uses("S", G).'`,
		Args: positional("FILE", "GOAL"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0], args[1]) },
	}
	flags.add(cmd)
	flags.addStore(cmd)
	cmd.Flags().BoolVar(&flags.json, "json", false, "print an array of objects, keyed by variable")
	cmd.Flags().StringArrayVar(&flags.rules, "rules", nil, "define the Datalog rules in `FILE.dl` first")
	return cmd
}

func (f *queryFlags) run(cmd *cobra.Command, path, goalText string) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	goal, err := f.prepare(cmd, goalText)
	if err != nil {
		return err
	}
	name, text, err := readInput(cmd, path)
	if err != nil {
		return err
	}
	progress := report.NewProgress(cmd.ErrOrStderr())
	options.Full, options.Progress = true, progress.Update

	var answers *check.Answers
	var goalErr error
	complete := false
	result, err := checkAndInspect(cmd.Context(), name, text, options, func(session *check.Session) error {
		complete = session.Complete()
		switch answers, goalErr = session.Query(cmd.Context(), goal); {
		case errors.Is(goalErr, check.ErrNoScheme): // a limit ended the reading
			goalErr = nil
		case errors.Is(goalErr, check.ErrStopped):
			goalErr = exitWith(exitUndecided, fmt.Errorf("the goal was not answered: %w", goalErr))
		}
		return nil
	})
	progress.Clear()
	if result != nil {
		report.Warnings(cmd.ErrOrStderr(), result)
	}
	if err == nil && answers != nil {
		err = f.print(cmd, answers)
	}
	if err == nil && !complete {
		return exitWith(exitUndecided, errors.Join(goalErr,
			fmt.Errorf("the facts are not the fixpoint (%s), so answers may be missing or wrong", result.Reason)))
	}
	return errors.Join(err, goalErr)
}

// prepare finds mistakes in the rules and the goal before a long check.
func (f *queryFlags) prepare(cmd *cobra.Command, text string) (*check.Query, error) {
	var rules check.Rules
	for _, path := range f.rules {
		name, text, err := readInput(cmd, path)
		if err != nil {
			return nil, err
		}
		text, _ = source.Decode(text)
		if _, err := rules.Define(name, string(text)); err != nil {
			return nil, err
		}
	}
	return check.ParseQuery("goal", text, &rules)
}

func (f *queryFlags) print(cmd *cobra.Command, answers *check.Answers) error {
	for _, note := range answers.Notes {
		cmd.PrintErrln("infsat-dl: note:", note)
	}
	write := report.AnswerTSV
	if f.json {
		write = report.AnswerJSON
	}
	err := write(cmd.Context(), cmd.OutOrStdout(), answers)
	if err != nil && errors.Is(err, context.Cause(cmd.Context())) {
		return exitWith(exitUndecided, errors.New("interrupted"))
	}
	return err
}
