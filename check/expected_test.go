package check_test

import (
	"testing"

	"infsat-dl/check"
	"infsat-dl/internal/oracle/schemetest"
)

func TestOwnSchemes(t *testing.T) { testTable(t, schemetest.Own(t)) }

func TestCounts(t *testing.T) { testTable(t, schemetest.Own(t, "counts")) }

func TestWords(t *testing.T) { testTable(t, schemetest.Own(t, "words")) }

func TestInfSatCorpus(t *testing.T) { testTable(t, schemetest.Shared(t, "corpus", "infsat")) }

func TestHorSatCorpus(t *testing.T) { testTable(t, schemetest.Shared(t, "corpus", "hrs")) }

// testTable checks each row as a user would, under --max if need be.
func testTable(t *testing.T, dir string) {
	t.Parallel()
	for _, row := range schemetest.Expected(t, dir) {
		t.Run(row.Name(), func(t *testing.T) {
			options := check.Options{Count: row.Options.Count, Each: row.Options.Each, Tree: row.Options.Tree}
			options.Prefixes, options.Within, options.Outside = row.Prefixes, row.Within, row.Outside
			result, err := check.File(t.Context(), row.Path, options)
			if (err != nil) != (row.Verdict == "error") {
				t.Fatalf("want %s, got error %v", row.Verdict, err)
			}
			if err != nil {
				return
			}
			if row.Max != "" && result.MaxAtLeast != "" {
				options.Max = true
				if result, err = check.File(t.Context(), row.Path, options); err != nil {
					t.Fatal(err)
				}
			}
			if string(result.Verdict) != row.Verdict || row.Max != "" && result.Max != row.Max {
				t.Errorf("got %s (%s), max %q; want %s, max %q", result.Verdict, result.Reason, result.Max, row.Verdict, row.Max)
			}
		})
	}
}
