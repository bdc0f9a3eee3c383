package scheme

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"slices"
)

// openFun is a function whose body is being read.
type openFun struct {
	rule   int32
	scope  int32 // where its parameters start in parser.scope
	output int32 // where its body starts in parser.output
}

// capture is a use, inside a function, of a parameter from outside it.
type capture struct{ param, at int32 }

// openFun reads "fun x y ->".
func (p *parser) openFun() bool {
	p.checkNesting()
	f := openFun{rule: p.addRule(p.name, p.at, Lifted), scope: int32(len(p.scope)), output: int32(len(p.output))}
	if p.next(); p.token == tokenArrow {
		p.expected("a parameter")
		return false
	}
	p.funs, p.frames = append(p.funs, f), append(p.frames, frame{isFun: true})
	return p.parameters()
}

// liftFun makes a rule of the innermost function, whose body has just ended,
// and leaves in its place that rule applied to the parameters it captures.
func (p *parser) liftFun() {
	f := p.funs[len(p.funs)-1]
	p.funs = p.funs[:len(p.funs)-1]
	rule, body := p.rules[f.rule], p.output[f.output:]

	p.captured = p.captured[:0]
	for _, t := range body {
		if t.kind == termParam && t.head < f.scope && p.scope[t.head].position == none {
			p.scope[t.head].position = 0
			p.captured = append(p.captured, capture{t.head, t.at})
		}
	}
	slices.SortFunc(p.captured, func(a, b capture) int { return cmp.Compare(a.param, b.param) })
	captured := int32(len(p.captured))
	if captured+int32(len(p.scope))-f.scope > MaxArity {
		p.fatalf(rule.at, "with the variables it captures, this function is over the arity limit of %d", MaxArity)
	}
	p.grow(rule.at, len(p.captured))

	d := &p.definitions[rule.definition]
	d.captured, d.params.first = uint16(captured), int32(len(p.params))
	for i, c := range p.captured {
		p.scope[c.param].position = int32(i)
		p.params = append(p.params, p.scope[c.param].name)
	}
	d.params.last = p.keepParams(p.scope[f.scope:]).last
	for i := range body {
		if t := &body[i]; t.kind == termParam && t.head < f.scope {
			t.head = p.scope[t.head].position
		} else if t.kind == termParam {
			t.head += captured - f.scope
		}
	}
	d.body = p.keep(body)

	p.unbind(f.scope)
	p.output = p.output[:f.output]
	for _, c := range p.captured {
		p.scope[c.param].position = none
		p.output = append(p.output, term{head: c.param, at: c.at, kind: termParam})
	}
	p.atom(term{head: f.rule, at: rule.at, args: uint16(captured), kind: termRule})
}

// liftCase reads "_case n" and makes it a rule of its own, so that its branches
// may have any one sort. See builder.constructBody.
func (p *parser) liftCase() bool {
	at := p.at
	p.next()
	branches, ok := p.number()
	if !ok || branches == 0 {
		p.expected("the number of branches, at least 1, after _case")
		return false
	}
	if branches >= MaxArity {
		p.overArity(p.at)
	}
	p.grow(at, int(branches))
	p.atom(p.liftConstruct(constructCase, at))
	p.definitions[len(p.definitions)-1].branches = uint16(branches)
	return true
}

// liftConstruct makes a rule of one use of a construct, and returns the term that calls it.
func (p *parser) liftConstruct(c construct, at int32) term {
	rule := p.addRule(wordFun, at, Lifted)
	p.definitions[p.rules[rule].definition].construct = c
	return term{head: rule, at: at, kind: termRule}
}

// nameLifted numbers the functions inside a written rule: F/fun1, F/case2.
func (r *reader) nameLifted(owner int32) {
	number := int32(0)
	for lifted := range r.familyOf(owner) {
		if lifted == owner {
			continue
		}
		number++
		rule := &r.rules[lifted]
		spelling := liftedName(r.names.bytes(r.rules[owner].name), r.constructOf(lifted), number)
		r.grow(rule.at, len(spelling)/16) // a huge name is repeated for each function
		rule.name = r.intern(spelling)
		r.symbols[rule.name].rule = lifted
	}
}

func liftedName(owner []byte, c construct, number int32) []byte {
	return fmt.Appendf(nil, "%s/%s%d", owner, [...]string{"fun", "case", "pair", "dcons"}[c], number)
}

// orderDefinitions sorts a nonterminal's definitions by their content, so that
// its normal form does not depend on their order in the file. It runs before
// names are resolved.
func (r *reader) orderDefinitions(rule *nonterminal) {
	type keyed struct {
		key   uint64
		index int32
	}
	var list []keyed
	for i := rule.definition; i != none; i = r.definitions[i].next {
		list = append(list, keyed{r.fingerprint(&r.definitions[i]), i})
	}
	slices.SortStableFunc(list, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	rule.definition = none
	for _, k := range list {
		r.definitions[k.index].next, rule.definition = rule.definition, k.index
	}
}

// fingerprint hashes a written definition with the functions inside it.
func (r *reader) fingerprint(written *definition) uint64 {
	var content []byte
	number := func(n int32) { content = binary.AppendVarint(content, int64(n)) }
	add := func(d *definition) {
		r.worked(len(d.body))
		number(d.params.len())
		number(int32(d.branches))
		if d.construct > constructCase { // the others' order is in stored certificates
			number(int32(d.construct))
		}
		for _, t := range d.body {
			number(int32(t.kind))
			number(int32(t.args))
			switch t.kind {
			case termUpper, termLower:
				content = append(content, r.names.spelling(name(t.head))...)
			case termRule:
				number(t.head - written.lifted.first)
			case termInteger:
				number(r.integers[t.head].value)
			default:
				number(t.head)
			}
		}
	}
	add(written)
	for _, rule := range r.rules[written.lifted.first:written.lifted.last] {
		add(&r.definitions[rule.definition])
	}
	h := fnv.New64a()
	_, _ = h.Write(content) // a hash never fails
	return h.Sum64()
}
