package report

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"infsat-dl/check"
)

func TestValuesStayText(t *testing.T) {
	q, err := check.ParseQuery("test", "p(\"tab\\there \\\"?-\\\" \x1b[2J\", -1). /* ?- */ ?- p(Text, N) // ?-", nil)
	if err != nil {
		t.Fatal(err)
	}
	answers, err := check.NewSession(check.Options{}).Query(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	var table, tsv, array strings.Builder
	if err := errors.Join(AnswerTable(t.Context(), &table, answers, 0), AnswerTSV(t.Context(), &tsv, answers), AnswerJSON(t.Context(), &array, answers)); err != nil {
		t.Fatal(err)
	}
	if all := table.String() + tsv.String() + array.String(); strings.Contains(all, "\x1b") || strings.Count(all, "\t") != 1 {
		t.Errorf("a control character got through: %q", all)
	}
	var decoded []struct {
		Text string
		N    int
	}
	if err := json.Unmarshal([]byte(array.String()), &decoded); err != nil || decoded[0].Text != "tab\there \"?-\" \x1b[2J" || decoded[0].N != -1 {
		t.Errorf("%s decodes to %v, %v", &array, decoded, err)
	}
}
