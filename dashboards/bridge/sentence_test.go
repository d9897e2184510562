package bridge

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// Sentences published in makers' manuals and open parsers.
var published = []string{
	"$IIALF,1,1,0,124304.50,A,W,A,,192,1,1,0,LOST TARGET*14",
	"$FBALC,02,01,03,01,FEB,01,02,03*0A",
	"$RAACN,220516,TCK,002,1,A,C*00",
	"$RAARC,220516,TCK,002,1,A*73",
	"$HCHBT,1.5,A,1*23",
}

func TestPublishedSentencesAreReadAndWrittenBackUnchanged(t *testing.T) {
	for _, line := range published {
		s, _, err := parse(line + "\r\n")
		if err != nil || s.String() != line+"\r\n" {
			t.Errorf("%s became %q, %v", line, s, err)
		}
		if _, _, err := parse(strings.Replace(line, "1", "2", 1)); err == nil {
			t.Errorf("%s was accepted with a figure changed", line)
		}
	}
}

func TestThePublishedCommandRefusalHeartbeatAndTagBlock(t *testing.T) {
	c, ok := commandIn(published[2], "ER0001")
	if !ok || c.key != (key{2, 1}) || c.action != actionAcknowledge || c.ours() {
		t.Fatalf("read %+v, %v", c, ok)
	}
	refusal := (&encoder{talker: "RA"}).arc(c, time.Date(2026, 1, 1, 22, 5, 16, 0, time.UTC))
	refusal.fields[0] = strings.TrimSuffix(refusal.fields[0], ".00") // hundredths are optional
	heartbeat := (&encoder{talker: "HC", heartbeat: 1}).hbt(1500*time.Millisecond, true)
	want := []string{published[3] + "\r\n", published[4] + "\r\n", "UdPbC\x00\\s:ER0001,n:1*16\\" + published[4] + "\r\n"}
	if diff := cmp.Diff(want, []string{refusal.String(), heartbeat.String(), datagram("ER0001", 1, heartbeat)}); diff != "" {
		t.Error(diff)
	}
}

func acn(fields string) string { return "$" + withChecksum("CAACN,120000.00,"+fields) + "\r\n" }

func TestWhichLinesAreCommands(t *testing.T) {
	good := acn("NHG,10001,5,S,C")
	tags := func(text string) string { return `\` + withChecksum(text) + `\` }
	for line, want := range map[string]bool{
		good:                    true,
		strings.TrimSpace(good): true,
		acn("NHG,10001,,Q,C"):   true,
		tags("s:CA0001") + tags("d:VR0001,d:ER0001") + good: true,
		tags("s:CA0001,d:ER0002") + good:                    false,
		`\s:CA0001*00\` + good:                              false,
		`\s:CA0001` + good:                                  false,
		good[:strings.Index(good, "*")]:                     false,
		acn("NHG,10001,5,S,R"):                              false,
		acn("NHG,10001,5,S"):                                false,
		acn("NHG,10001,5,X,C"):                              false,
		acn("NHG,,5,S,C"):                                   false,
		acn("NHG,-1,5,S,C"):                                 false,
		acn("NHG,99999999999999999999,5,S,C"):               false,
		published[0]:                                        false,
		"":                                                  false,
	} {
		if _, got := commandIn(line, "ER0001"); got != want {
			t.Errorf("%q: a command = %v", line, got)
		}
	}
}

func TestEscape(t *testing.T) {
	for _, c := range []struct {
		text  string
		limit int
		want  string
	}{
		{`a$*,!\^~`, 40, "a^24^2A^2C^21^5C^5E^7E"},
		{"Kjølerom", 40, "Kj^F8lerom"},
		{"Трюм 1", 40, "???? 1"},
		{"a\r\n\x7fb\xff", 40, "a   b?"},
		{"abø", 4, "ab"},
		{"abø", 5, "ab^F8"},
	} {
		if got := escape(c.text, c.limit); got != c.want {
			t.Errorf("escape(%q, %d) = %q, want %q", c.text, c.limit, got, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, line := range append(published, acn("NHG,10001,5,S,C"), `\s:ER0001,n:1*16\`+published[2]) {
		f.Add(line)
		f.Add(line[1:strings.LastIndex(line, "*")])
	}
	f.Fuzz(func(t *testing.T, text string) {
		// The second form gets past the checksum, which a fuzzer seldom does.
		for _, line := range []string{text, "$" + withChecksum(text)} {
			if s, _, err := parse(line); err == nil {
				if again := mustParse(t, s.String()); again.String() != s.String() {
					t.Errorf("%q became %q", s, again)
				}
			}
			if c, ok := commandIn(line, "ER0001"); ok {
				if refusal := mustParse(t, (&encoder{talker: "ER"}).arc(c, time.Time{}).String()); len(refusal.fields) != 5 {
					t.Errorf("%q was refused with %q", line, refusal)
				}
			}
		}
	})
}

func FuzzAnyNameFitsItsField(f *testing.F) {
	f.Add("Fish hold", "AT-301")
	f.Add("x*00\r\n$ERHBT,5,A,0", strings.Repeat("ø,", 60))
	f.Add(strings.Repeat("Long ", 40), "")
	f.Fuzz(func(t *testing.T, place, tag string) {
		longest := alert{key{99999, maxInstance}, condition{state: "V", priority: "A", title: "SIXTEEN LETTERS.", place: place, tag: tag}, 99, time.Now()}
		for _, s := range (&encoder{talker: "ER"}).alf(longest) {
			if got := mustParse(t, s.String()); len(got.fields) != 13 {
				t.Errorf("%q has %d fields", s, len(got.fields))
			}
		}
	})
}

// mustParse also proves that a line is printable, has a true checksum and is within 82 bytes.
func mustParse(t *testing.T, line string) sentence {
	t.Helper()
	s, _, err := parse(line)
	if err != nil || !strings.HasSuffix(line, "\r\n") {
		t.Fatalf("%q: %v", line, err)
	}
	return s
}
