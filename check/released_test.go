package check_test

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"infsat-dl/check"
)

// This file pins what release 162770f exported. Add to the package, never change these.

var (
	_ func(context.Context, string, check.Options) (*check.Result, error)               = check.File
	_ func(context.Context, string, []byte, check.Options) (*check.Result, error)       = check.Source
	_ func(context.Context, string, []byte, []byte, check.Options) (check.Claim, error) = check.Verify
	_ func(check.Options) *check.Session                                                = check.NewSession
	_ func(*check.Session, context.Context, string, []byte) (*check.Result, error)      = (*check.Session).Check
	_ func(*check.Session, context.Context) error                                       = (*check.Session).Save
	_ func(*check.Session) error                                                        = (*check.Session).Close

	_ fmt.Stringer = check.Claim{}
	_              = []*error{&check.ErrInvalidCertificate, &check.ErrStopped}
	_              = check.Stats{} == check.Stats{Facts: 1} && check.UnsafeTerm{} == check.UnsafeTerm{Line: 1}
)

func TestReleasedFields(t *testing.T) {
	// Each is "Name type", and then the JSON tag if there is one.
	for typ, fields := range map[reflect.Type]string{
		reflect.TypeFor[check.Options](): `Count []string; Each []string; Tree []string; Full bool; Exact bool; AssumeSafe bool;
			Certificate bool; Timeout time.Duration; MaxMemory int64; MaxRounds int; Store string; ShareStore bool;
			Progress func(check.Stats)`,
		reflect.TypeFor[check.Result](): `File string file; Verdict check.Verdict verdict; Reason check.Reason reason;
			Max string max,omitempty; Letters []string letters,omitempty; Together [][]string together,omitempty;
			TogetherPartial bool together_partial,omitempty; Explanation []string explanation,omitempty; Certificate []uint8 -;
			Safe bool safe; Order int order; Rules int rules; UnsafeTerm *check.UnsafeTerm unsafe_term,omitempty;
			Stats check.Stats stats`,
		reflect.TypeFor[check.UnsafeTerm](): `Rule string rule; Term string term; Variable string variable; Line int line; Column int column`,
		reflect.TypeFor[check.Stats]():      `Facts int64 facts; Derived int64 derived; Reused int64 reused; Rounds int64 rounds; Seconds float64 seconds`,
		reflect.TypeFor[check.Claim]():      `Count []string; Each []string; Tree []string`,
	} {
		for released := range strings.SplitSeq(fields, ";") {
			released = strings.TrimSpace(released)
			field, _ := typ.FieldByName(strings.Fields(released)[0])
			if now := strings.TrimSpace(fmt.Sprint(field.Name, " ", field.Type, " ", field.Tag.Get("json"))); now != released {
				t.Errorf("%s had the field %q, which is now %q", typ, released, now)
			}
		}
	}
}

func TestReleasedConstants(t *testing.T) {
	for _, c := range []struct{ now, released string }{
		{fmt.Sprint([]check.Verdict{check.Unbounded, check.Bounded, check.Unknown}), "[unbounded bounded unknown]"},
		{fmt.Sprint([]check.Reason{check.ProductiveCycle, check.Safe, check.NonRecursive, check.NoDuplication, check.AssumedSafe}),
			"[productive-cycle safe non-recursive no-duplication assumed-safe]"},
		{fmt.Sprint([]check.Reason{check.Unsafe, check.Timeout, check.MemoryLimit, check.RoundLimit, check.Interrupted}),
			"[unsafe timeout memory-limit round-limit interrupted]"},
	} {
		if c.now != c.released {
			t.Errorf("%s are now %s", c.released, c.now)
		}
	}
}
