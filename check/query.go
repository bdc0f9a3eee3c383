package check

import (
	"context"
	"fmt"

	"infsat-dl/datalog"
	"infsat-dl/internal/explore/query"
)

// Query is a Datalog goal, with the rules that it depends on. It can be put to
// any session, any number of times.
type Query struct{ goal *query.Goal }

// ParseQuery reads a goal such as `typed("S", L, T), L != "np"`. Rules for this
// query alone may come first; the goal then starts with "?-". It can use the
// relations of Session.Relations, and those of rules, which may be nil.
// Messages call the text name.
func ParseQuery(name, text string, rules *Rules) (*Query, error) {
	var own query.Rules
	if rules != nil {
		own = rules.defined // a copy, so that the query's own rules go with it
	}
	var goal *query.Goal
	var err error
	if query.HasGoal(text) {
		_, goal, err = own.Enter(name, text)
	} else {
		goal, err = own.Prepare(name, text)
	}
	if err != nil {
		return nil, located(err)
	}
	return &Query{goal}, nil
}

// Answers are the distinct values of a goal's variables.
type Answers struct {
	// Variables are the goal's, in the order of their first use, without those
	// that start with "_".
	Variables []Variable
	// Rows has a value for each variable, and is sorted. A goal without variables
	// has one empty row if it holds, and none if not.
	Rows [][]string
	// Partial says that a limit ended the last check, so rows may be missing or wrong.
	Partial bool
	// Notes point out likely mistakes in the goal.
	Notes []string
}

// Variable is a column of Answers.
type Variable struct {
	Name   string
	Number bool // its values are integers, in decimal
}

// Query answers a query over the facts of the version last checked. If the verdict
// did not need all of them, it derives the rest first. A query that uses no relation
// of the scheme needs no check before it.
func (s *Session) Query(ctx context.Context, q *Query) (*Answers, error) {
	return inspect(ctx, s, func(ctx context.Context) (*Answers, error) {
		if err := s.saturate(ctx); err != nil {
			return nil, err
		}
		found, err := q.goal.Run(ctx, s.last.facts)
		if err != nil {
			return nil, err
		}
		answers := &Answers{Rows: make([][]string, found.Len()), Partial: s.last.facts != nil && !s.Complete(), Notes: found.Notes}
		for _, column := range found.Columns() {
			answers.Variables = append(answers.Variables, Variable{column.Name, column.Kind != datalog.SymbolKind})
		}
		for i := range answers.Rows {
			if answers.Rows[i] = found.Row(i); i%4096 == 4095 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		return answers, nil
	})
}

// Count returns how many rows Query would, without writing them out.
func (s *Session) Count(ctx context.Context, q *Query) (int, error) {
	return inspect(ctx, s, func(ctx context.Context) (int, error) {
		if err := s.saturate(ctx); err != nil {
			return 0, err
		}
		return q.goal.Count(ctx, s.last.facts)
	})
}

// Relation describes a relation that queries can use.
type Relation struct {
	Name    string
	Columns []string
	// About says what a built-in relation means, unless it is internal.
	About string
	// Internal relations belong to the typing clauses, and may change between releases.
	Internal bool
}

// String gives the relation as an atom, with a variable for each column.
func (r Relation) String() string { return query.Relation(r).String() }

// Relations lists the built-in relations: those that every scheme has, such as
// typed and edge, and then the internal ones of the version last checked.
func (s *Session) Relations() []Relation {
	var all []Relation
	for r := range query.Relations(s.last.facts) {
		all = append(all, Relation(r))
	}
	return all
}

// Rules are Datalog rules for queries to share. They run apart from the check,
// and cannot change a verdict. The zero value has none.
type Rules struct{ defined query.Rules }

// Define adds all the clauses in text, or none of them, and returns the names of
// their relations. A relation needs no declaration. Messages call the text name.
func (r *Rules) Define(name, text string) (relations []string, err error) {
	relations, err = r.defined.Define(name, text)
	return relations, located(err)
}

// Relations lists the relations that the rules define, by name.
func (r *Rules) Relations() []Relation {
	var all []Relation
	for _, relation := range r.defined.Relations() {
		all = append(all, Relation(relation))
	}
	return all
}

// Clauses returns the text of each clause, the oldest first.
func (r *Rules) Clauses() []string {
	var all []string
	for _, clause := range r.defined.Clauses() {
		all = append(all, clause.String())
	}
	return all
}

// Forget removes relations with their clauses, unless another relation uses them.
func (r *Rules) Forget(relations ...string) error { return r.defined.Forget(relations...) }

// ForgetClause removes the clause at index i of Clauses.
func (r *Rules) ForgetClause(i int) error {
	if i < 0 || i >= len(r.defined.Clauses()) {
		return fmt.Errorf("there is no clause at index %d", i)
	}
	r.defined.ForgetClause(i)
	return nil
}
