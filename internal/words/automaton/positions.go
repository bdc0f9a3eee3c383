package automaton

import (
	"math/big"
	"math/bits"
	"slices"
)

// positions is Glushkov's automaton of a pattern. Each use of a name or a dot is a
// position, and position 0 stands before them all. Sets of positions are bit sets.
type positions struct {
	follow  []*big.Int // by position: those that may be read next
	reading []*big.Int // by name: the positions that read it
	last    *big.Int   // those at which a match may end
}

// Progress is how far a pattern has come in a word. Equal values go on alike.
type Progress string

// Start returns the progress before the first terminal.
func (p *Pattern) Start() Progress { return Progress(big.NewInt(1).Bytes()) }

// Next returns the progress after one more terminal, for each of Names.
func (p *Pattern) Next(at Progress) []Progress {
	var follow, read big.Int
	for i, word := range new(big.Int).SetBytes([]byte(at)).Bits() {
		for ; word != 0; word &= word - 1 {
			follow.Or(&follow, p.follow[i*bits.UintSize+bits.TrailingZeros(uint(word))])
		}
	}
	next := make([]Progress, len(p.names))
	for symbol := range next {
		next[symbol] = Progress(read.And(&follow, p.reading[symbol]).Bytes())
	}
	return next
}

// Matches reports whether the pattern matches the word so far.
func (p *Pattern) Matches(at Progress) bool {
	set := new(big.Int).SetBytes([]byte(at))
	return set.And(set, p.last).Sign() != 0
}

// fragment says where the matches of a part of a pattern begin and end. Its sets are never changed.
type fragment struct {
	first, last *big.Int
	optional    bool
}

func or(a, b *big.Int) *big.Int { return new(big.Int).Or(a, b) }

func positionsOf(root *expression, names []string) positions {
	p := positions{follow: []*big.Int{new(big.Int)}}
	for range names {
		p.reading = append(p.reading, new(big.Int))
	}
	p.last = p.join(fragment{first: big.NewInt(1), last: big.NewInt(1)}, p.add(root, names)).last
	return p
}

// add gives an expression positions of its own.
func (p *positions) add(e *expression, names []string) fragment {
	f := fragment{new(big.Int), new(big.Int), e.operator == sequence || e.operator == repetition}
	switch e.operator {
	case named, anyName:
		position := len(p.follow)
		p.follow = append(p.follow, new(big.Int))
		symbol, _ := slices.BinarySearch(names, e.name)
		for i, set := range p.reading {
			if i == symbol || e.operator == anyName {
				set.SetBit(set, position, 1)
			}
		}
		f.first.SetBit(f.first, position, 1)
		f.last = f.first
	case sequence:
		for _, part := range e.parts {
			f = p.join(f, p.add(part, names))
		}
	case alternative:
		for _, part := range e.parts {
			g := p.add(part, names)
			f = fragment{or(f.first, g.first), or(f.last, g.last), f.optional || g.optional}
		}
	case repetition:
		copies := e.most
		if e.most == unlimited {
			copies = max(1, e.least)
		}
		for i := range copies {
			g := p.add(e.parts[0], names)
			if g.optional = g.optional || i >= e.least; e.most == unlimited && i == copies-1 {
				p.join(g, g)
			}
			f = p.join(f, g)
		}
	}
	return f
}

// join lets one fragment follow another.
func (p *positions) join(f, g fragment) fragment {
	for position := range f.last.BitLen() {
		if f.last.Bit(position) != 0 {
			p.follow[position].Or(p.follow[position], g.first)
		}
	}
	joined := fragment{f.first, g.last, f.optional && g.optional}
	if f.optional {
		joined.first = or(f.first, g.first)
	}
	if g.optional {
		joined.last = or(f.last, g.last)
	}
	return joined
}
