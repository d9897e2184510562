package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

type mistake struct{ name, file, message string }

// readMistakes reads testdata/mistakes.txt. Each case is "== name", a file, then its message
// with "> " before each line. A file that begins with "..." continues the smallest vessel, from line 10.
func readMistakes(t testing.TB) []mistake {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "mistakes.txt"))
	if err != nil {
		t.Fatal(err)
	}
	var mistakes []mistake
	for _, block := range strings.Split("\n"+string(data), "\n== ")[1:] {
		name, rest, _ := strings.Cut(block, "\n")
		file, message, _ := strings.Cut(rest, "\n> ")
		if more, continues := strings.CutPrefix(file, "...\n"); continues {
			file = smallest + more
		}
		mistakes = append(mistakes, mistake{name, file, strings.TrimSpace(strings.ReplaceAll(message, "\n> ", "\n"))})
	}
	return mistakes
}

func TestMistakesGetTheirExactMessages(t *testing.T) {
	for _, m := range readMistakes(t) {
		vessel, err := Parse("v.yaml", []byte(m.file))
		if got := fmt.Sprint(err); vessel != nil || got != m.message {
			t.Errorf("%s:\n%s\nwant:\n%s", m.name, got, m.message)
		} else if strings.Contains(got, "hunter2") {
			t.Errorf("%s: the message repeats a password", m.name)
		}
	}
}

func TestUnreadableAndOversizedFiles(t *testing.T) {
	t.Parallel()
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 8))
	}
	const tooMany = "with any aliases written out, the file is over the limit of 1000000 values or 8 MiB"
	for name, c := range map[string]struct{ file, want string }{
		"bytes":           {strings.Repeat("#", maxFileBytes+1), "v.yaml: the file is over the limit of 8 MiB"},
		"values":          {"[" + strings.Repeat("1,", maxValues) + "]", tooMany},
		"nested aliases":  {bomb, tooMany},
		"a repeated text": {"a: &a " + strings.Repeat("x", 1<<20) + "\nb: [" + strings.Repeat("*a, ", 9) + "]", tooMany},
		"aliased points":  {smallest + "  - &d {}\n" + strings.Repeat("  - *d\n", maxPoints), "than the limit of 50000"},
		"aliased spaces":  {smallest + "- &s {}\n" + strings.Repeat("- *s\n", maxSpaces), "than the limit of 10000"},
		"links":           {"version: 1\nlinks:\n" + strings.Repeat("  a:\n", maxLinks+1), "than the limit of 64"},
		"mistakes":        {smallest + strings.Repeat("x: 1\n", maxProblems+7), "\nand 7 more; correct these first"},
		"depth":           {strings.Repeat("[", 20_000), "this is not valid YAML"},
		"a long name":     {smallest + "  name: " + strings.Repeat("ø", 501), "v.yaml:10: space room: name is over the limit of 500 characters"},
		"a long tag":      {smallest + "  - {node: ns=1;i=2, range_ppm: 100, tag: " + strings.Repeat("A", 65) + "}", "v.yaml:10: detector: tag is over the limit of 64"},
		"a code page":     {smallest + "  name: Kj\xf8lerom", "v.yaml:10: this text is not UTF-8, and nothing says which code page it is in"},
		"a wrong page":    {"# encoding: klingon\n\xf8", `v.yaml: "klingon" is not a known encoding; use a name such as windows-1252`},
		"a control":       {smallest + "  name: a\x1b[31m", "v.yaml:10: this line holds the control character U+001B"},
		"a tab":           {smallest + "\tname: a", "v.yaml:10: this line is indented with a tab"},
		"not text":        {"\x7fELF\x02\x00\x00\x00\x00\x00", "v.yaml: the file holds NUL bytes"},
		"empty":           {"# nothing\n", `v.yaml: the file is empty; "nh3guard init" writes one to start from`},
	} {
		if _, err := Parse("v.yaml", []byte(c.file)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %.300v, want %q", name, err, c.want)
		}
	}
	if _, err := Load("absent.yaml"); err == nil || !strings.HasPrefix(err.Error(), "absent.yaml: ") {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestNodeIDs(t *testing.T) {
	for text, want := range map[string]string{
		"ns=1;s=AT-101":  "ns=1;s=AT-101",
		"NS=01; S=a;b=c": "ns=1;s=a;b=c",
		"ns=3;i=007":     "ns=3;i=7",
		"i=2258":         "ns=0;i=2258",
		"ns=1;b=AQI=":    "ns=1;b=AQI=",
		"nsu=http://maker.example/ua?v=1;i=4294967295": "nsu=http://maker.example/ua?v=1;i=4294967295",
		"ns=1;g=09087e75-8e5e-499b-954f-f2a9603db28a":  "ns=1;g=09087E75-8E5E-499B-954F-F2A9603DB28A",
	} {
		if got, ok := canonicalNode(text); got != want || !ok {
			t.Errorf("%q gave %q, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "AT-101", "ns=1;AT-101", "ns=1;s=", "ns=1", "s=AT-101", "i=0", "ns=1,s=A", "ns=x;s=A", "ns=-1;s=A",
		"ns=65536;s=A", "nsu=;s=A", "ns=1;i=A", "ns=1;i=4294967296", "ns=1;g=0908", "ns=1;b=!", "ns=1;x=A", "nſ=1;ſ=A"} {
		if got, ok := canonicalNode(text); ok {
			t.Errorf("%q passed, as %q", text, got)
		}
	}
}

// The reference has a table under each heading that ends in a part's name, as in "## Links (`link`)".
func TestTheReferenceListsEveryKeyAndKind(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "configuration.md"))
	if err != nil {
		t.Fatal(err)
	}
	documented := map[string][]string{}
	part := ""
	for line := range strings.Lines(string(data)) {
		if strings.HasPrefix(line, "#") {
			_, part, _ = strings.Cut(strings.TrimSuffix(strings.TrimSpace(line), "`)"), "(`")
		} else if cell, isRow := strings.CutPrefix(line, "| `"); isRow && part != "" {
			cell, _, _ = strings.Cut(cell, "` |")
			documented[part] = append(documented[part], strings.Split(cell, "`, `")...)
		}
	}
	for part, keys := range sectionKeys {
		if got, want := slices.Sorted(slices.Values(documented[part])), slices.Sorted(slices.Values(keys)); part != "guidance" && !slices.Equal(got, want) {
			t.Errorf("%s: the reference lists %v, the parser %v", part, got, want)
		}
	}
	for _, kind := range slices.Concat(spelling.Strings(logic.SpaceKinds()), spelling.Strings(inputKinds), spelling.Strings(outputKinds), sectionKeys["guidance"]) {
		if !strings.Contains(string(data), "`"+kind+"`") {
			t.Errorf("docs/configuration.md does not mention the kind %s", kind)
		}
	}
}
