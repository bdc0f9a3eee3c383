package souffle_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"infsat-dl/datalog"
	"infsat-dl/internal/explore/souffle"
)

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // a Buffer takes all
	_ = w.Close()
	return out.String()
}

func encoded[Unit uint16 | rune](order binary.ByteOrder, units []Unit) string {
	data, _ := binary.Append(nil, order, units) // fails only on other types
	return string(data)
}

func inUTF16(order binary.ByteOrder, text string) string {
	return encoded(order, utf16.Encode([]rune(text)))
}

// copyPets reads pet.facts with some parameters and writes it again, with tabs.
func copyPets(t *testing.T, parameters string, inputs files) (rows, warnings string, err error) {
	t.Helper()
	options := souffle.Options{FactDir: inputs.save(t), OutputDir: t.TempDir(), Warn: func(w *datalog.Error) { warnings += w.Error() + "\n" }}
	err = souffle.Run(t.Context(), load(t, ".decl pet(name: symbol, kind: symbol) .output pet .input pet("+parameters+")"), options)
	return readFolder(t, options.OutputDir, "")["pet.csv"], warnings, err
}

func TestEncodings(t *testing.T) {
	little, big := binary.LittleEndian, binary.BigEndian
	for _, text := range []string{"Rex\tdog\nTom\tcat\n", "Łatka\t🐈\n", "上上\t犬\n", "Rex\tdog", "Rex\t" + strings.Repeat("dog", 5000) + "\n"} {
		crlf := strings.ReplaceAll(text, "\n", "\r\n")
		for i, inputs := range []files{
			{"pet.facts": zipped(text)},
			{"pet.facts.gz": zipped(text[:3]) + zipped(text[3:])},
			{"pet.facts": zipped(inUTF16(little, text))},
			{"pet.facts": inUTF16(little, text)},
			{"pet.facts": inUTF16(big, crlf)},
			{"pet.facts": inUTF16(little, "\uFEFF"+crlf)},
			{"pet.facts": inUTF16(big, "\uFEFF"+text)},
			{"pet.facts": encoded(little, []rune(text))},
			{"pet.facts": encoded(big, []rune("\uFEFF"+text))},
		} {
			rows, warnings, err := copyPets(t, "", inputs)
			if rows != strings.TrimSuffix(text, "\n")+"\n" || warnings != "" || err != nil {
				t.Errorf("%.40q in form %d gives %.40q, %v\n%s", text, i, rows, err, warnings)
			}
		}
	}
}

func TestWarningsLeaveTheReading(t *testing.T) {
	const comma, headed = `delimiter=","`, `delimiter=",", headers=true`
	for _, c := range []struct{ parameters, text, rows, warning string }{
		{comma, "Rex,\"dog\"\nTom,\"cat\"\n", "Rex\t\"dog\"\nTom\t\"cat\"\n", "pet.facts:1:5: warning: these quotes"},
		{comma, "Rex, dog\nTom, cat\n", "Rex\t dog\nTom\t cat\n", `1:5: warning: the space after each ","`},
		{"rfc4180=true", "Rex, \"dog\"\n", "Rex\t \"dog\"\n", `delimiter=", "`},
		{"", "Rex\tdog\nTom \tcat\n", "Rex\tdog\nTom \tcat\n", `2:1: warning: the spaces around "Tom "`},
		{"", "Zo\xeb\tcat\n", "Zo\xeb\tcat\n", "not text in UTF-8"},
		{"", "a\x00b\tcat\n", "a\x00b\tcat\n", "not text in UTF-8"},
		{headed, "\"Kind\",name\ndog,Rex\n", "dog\tRex\n", "1:1: warning: the header has kind in place 1, but pet declares it in place 2"},
		{comma, "name,kind\n", "name\tkind\n", "headers=true"},

		{headed, "Pet,Species\nRex,dog\n", "Rex\tdog\n", ""},
		{`delimiter=", "`, "Rex, dog\n", "Rex\tdog\n", ""},
		{"", "Rex\t12\" dog\n", "Rex\t12\" dog\n", ""},
		{"rfc4180=true, headers=true", "\"name\",\"kind\"\r\n\" Rex\",\"a \"\"dog\"\", or so\"\r\n\"\",\r\n", "\t\n Rex\ta \"dog\", or so\n", ""},
	} {
		rows, warnings, err := copyPets(t, c.parameters, files{"pet.facts": c.text})
		if err != nil || rows != c.rows || !strings.Contains(warnings, c.warning) || strings.Count(warnings, "warning:") != min(1, len(c.warning)) {
			t.Errorf("%q gives %q, %v\n%swant %q and %q", c.text, rows, err, warnings, c.rows, c.warning)
		}
	}
}

func TestQuotedValuesReadBackUnchanged(t *testing.T) {
	const text = "\"\",0\n\"\"\"\",1\n\"a\r\n\nb,\",2\n"
	got, err := run(t.Context(), t, ".decl r(s: symbol, n: number) .input r(rfc4180=true) .output r(rfc4180=true)", files{"r.facts": text + `"","0"`}, nil)
	if err != nil || got["r.csv"] != text {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadQuoting(t *testing.T) {
	for text, cause := range map[string]string{
		"a,b\nRex,\"dog\nTom,cat\n": "pet.facts:2:5: this quote is never closed",
		"\"R\"ex,dog\n":             `pet.facts:1:4: expected "," after the closing quote`,
		"\"R\nex\",dog,4\n":         "pet.facts:2:9: too many values",
	} {
		if _, _, err := copyPets(t, "rfc4180=true", files{"pet.facts": text}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: want %q, got %v", text, cause, err)
		}
	}
}
