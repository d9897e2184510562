package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestDecode(t *testing.T) {
	const want = "tag,rom\nAT-1,Kjøl\n"
	for i, saved := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			if got, err := Decode(must(saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))), ""); got != want || err != nil {
				t.Errorf("encoding %d with %q gave %q, %v", i, end, got, err)
			}
		}
	}
	for name, page := range map[string]encoding.Encoding{"Windows-1252": charmap.Windows1252, "cp865": charmap.CodePage865, "cp1251": unicode.UTF8BOM} {
		if got, err := Decode(must(page.NewEncoder().Bytes([]byte(want))), name); got != want || err != nil {
			t.Errorf("%s gave %q, %v", name, got, err)
		}
	}
}

func TestReadStopsAtTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big")
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path, 1<<20); err == nil || !strings.Contains(err.Error(), "over the limit of 1 MiB") {
		t.Errorf("got %v", err)
	}
	if data, err := Read(path, 1<<20+1); err != nil || len(data) != 1<<20+1 {
		t.Errorf("got %d bytes, %v", len(data), err)
	}
}
