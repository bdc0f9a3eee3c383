package closure

import (
	"fmt"
	"math/bits"
	"slices"
)

// Set is a set of letters, bit i standing for the i-th in sorted order.
type Set uint64

// MaxLetters is the width of Set.
const MaxLetters = 64

// Members returns the letters of a set, in ascending order.
func (s Set) Members() []int {
	var members []int
	for ; s != 0; s &= s - 1 {
		members = append(members, bits.TrailingZeros64(uint64(s)))
	}
	return members
}

func (s Set) includes(other Set) bool { return other&^s == 0 }

// Atom is (a|b)*, or a run of a? with one letter.
type Atom struct {
	Letters Set
	Repeat  int64 // the length of a run; 0 for a star
}

// IsStar reports whether the atom takes any number of its letters.
func (a Atom) IsStar() bool { return a.Repeat == 0 }

// Ideal is a product of atoms. It holds the subwords of each of its words.
type Ideal []Atom

// then appends an atom, and leaves out whatever a star beside it makes redundant. An
// ideal that is built so has no other form.
func (ideal Ideal) then(next Atom) Ideal {
	for ; len(ideal) > 0; ideal = ideal[:len(ideal)-1] {
		switch last := ideal[len(ideal)-1]; {
		case last.IsStar() && last.Letters.includes(next.Letters):
			return ideal
		case !next.IsStar() && next.Letters == last.Letters:
			next.Repeat += last.Repeat
		case !next.IsStar() || !next.Letters.includes(last.Letters):
			return append(ideal, next)
		}
	}
	return append(ideal, next)
}

// product returns a new ideal with the atoms of all the parts.
func product(parts ...Ideal) Ideal {
	var ideal Ideal
	for _, atom := range slices.Concat(parts...) {
		ideal = ideal.then(atom)
	}
	return ideal
}

// includes matches each atom of the other ideal as early as it can.
func (ideal Ideal) includes(other Ideal) bool {
	var used int64 // of the first atom that is left
	for _, atom := range other {
		for wanted := atom.Repeat; ; ideal, used = ideal[1:], 0 {
			if len(ideal) == 0 {
				return false
			}
			if first := ideal[0]; first.IsStar() && first.Letters.includes(atom.Letters) {
				break
			} else if !atom.IsStar() && first.Letters == atom.Letters {
				taken := min(wanted, first.Repeat-used)
				if wanted, used = wanted-taken, used+taken; wanted == 0 {
					break
				}
			}
		}
	}
	return true
}

func (ideal Ideal) key() string { return fmt.Sprint(ideal) }

// stars returns the ideal without its runs.
func (ideal Ideal) stars() Ideal {
	return slices.DeleteFunc(slices.Clone(ideal), func(a Atom) bool { return !a.IsStar() })
}

// union holds ideals of which none includes another.
type union []Ideal

func (u union) includes(ideal Ideal) bool {
	return slices.ContainsFunc(u, func(member Ideal) bool { return member.includes(ideal) })
}

func (u union) with(ideal Ideal) union {
	if u.includes(ideal) {
		return u
	}
	return append(slices.DeleteFunc(slices.Clone(u), ideal.includes), ideal)
}
