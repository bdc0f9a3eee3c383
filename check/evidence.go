package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"infsat-dl/internal/analysis"
	"infsat-dl/internal/evidence"
	"infsat-dl/internal/evidence/certificate"
	"infsat-dl/internal/scheme"
	"infsat-dl/internal/words"
)

// ErrInvalidCertificate is wrapped by the error of Verify when a certificate is
// damaged, or does not prove the scheme unbounded.
var ErrInvalidCertificate = certificate.ErrInvalid

// Claim is the question that a certificate answers with Unbounded. Its fields
// are those of Options.
type Claim struct {
	Count, Each, Tree []string
	Prefixes          bool
	Within, Outside   string
}

// String spells the claim as flags, the same for any order of the terminals.
func (c Claim) String() string {
	list := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ",")
	}
	text := "the marked terminals"
	if len(c.Count) > 0 {
		text = "--count " + list(c.Count)
	} else if len(c.Each) > 0 {
		text = "--each " + list(c.Each)
	}
	if len(c.Tree) > 0 {
		text += " with --tree " + list(c.Tree)
	}
	if selection := (words.Selection{Prefixes: c.Prefixes, Within: c.Within, Outside: c.Outside}).String(); selection != "" {
		text += " with " + selection
	}
	return text
}

// Verify checks a Result.Certificate against the scheme in text, by the typing
// rules alone, and returns what it proves. If options choose letters or outcomes, the
// certificate must be for just those; if not, it may be for any. Of the other
// options, only Timeout and MaxMemory apply; if they end it, the error wraps ErrStopped.
func Verify(ctx context.Context, name string, text, encoded []byte, options Options) (Claim, error) {
	ctx, stop := options.limit(ctx)
	defer stop()
	c, err := certificate.Parse(encoded)
	if err != nil {
		return Claim{}, err
	}
	claim := Claim{c.Count, c.Each, c.Tree, c.Prefixes, c.Within, c.Outside}
	asked := Claim{options.Count, options.Each, options.Tree, options.Prefixes, options.Within, options.Outside}
	s, err := scheme.Read(ctx, name, text, c.Options())
	if err == nil {
		_, err = c.Verify(ctx, s)
	}
	switch fault, inScheme := errors.AsType[*scheme.Error](err); {
	case inScheme && fault.Pos == scheme.Pos{}:
		// A fault with no place in the file is in the options, which are the certificate's.
		return Claim{}, fmt.Errorf("%w: what it counts does not fit %w", ErrInvalidCertificate, fault)
	case endedBy(ctx, err):
		return Claim{}, fmt.Errorf("%w: %w", ErrStopped, context.Cause(ctx))
	case err != nil:
		return Claim{}, located(err)
	case asked.String() != Claim{}.String() && asked.String() != claim.String():
		return Claim{}, fmt.Errorf("%w: it is for %s, not for %s", ErrInvalidCertificate, claim, asked)
	}
	return claim, nil
}

// addEvidence explains an unbounded result, and certifies it if that was asked for.
func addEvidence(ctx context.Context, result *Result, outcome analysis.Outcome, o Options) error {
	if !outcome.Unbounded {
		return nil
	}
	proof, err := evidence.Find(outcome.Growth, outcome.Root)
	if err != nil {
		return err
	}
	if result.Explanation = proof.Explain(); !o.Certificate {
		return nil
	}
	c, err := proof.Certificate(ctx, o.reading())
	if err == nil {
		result.Certificate, err = c.Encode()
	}
	return err
}
