package document

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/bidi"
)

// fontsVariable lists TrueType files, as PATH lists folders. When it is set, it replaces installedFonts.
const fontsVariable = "NH3GUARD_FONTS"

// installedFonts are tried, in order, for a letter that the built-in fonts lack.
// Debian's Droid has Chinese and Japanese, but no Korean syllables.
var installedFonts = []string{
	"/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
	"/usr/share/fonts/truetype/nanum/NanumGothic.ttf",
}

// typeface is one font file.
type typeface struct {
	name   string
	data   []byte
	font   *sfnt.Font
	buffer sfnt.Buffer
	widths map[rune]float64 // in ems; negative for a letter that it lacks
}

func parseTypeface(name string, data []byte) (*typeface, error) {
	if !bytes.HasPrefix(data, []byte{0, 1, 0, 0}) { // the PDF library takes no collection, and no PostScript outlines
		return nil, fmt.Errorf("%s is not a single TrueType font", name)
	}
	parsed, err := sfnt.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", name, err)
	}
	return &typeface{name: name, data: data, font: parsed, widths: map[rune]float64{}}, nil
}

func (t *typeface) width(r rune) float64 {
	width, known := t.widths[r]
	if !known {
		width = -1
		if glyph, err := t.font.GlyphIndex(&t.buffer, r); err == nil && glyph != 0 {
			em := fixed.Int26_6(t.font.UnitsPerEm())
			if advance, err := t.font.GlyphAdvance(&t.buffer, glyph, em, font.HintingNone); err == nil {
				width = float64(advance) / float64(em)
			}
		}
		t.widths[r] = width
	}
	return width
}

// fonts finds a typeface for each letter. An installed one is read only when it is needed.
type fonts struct {
	regular, bold, code *typeface
	installed           []*typeface
	untried             []string // paths
	unusable            []string // why a font file was passed over
	lacking             []rune
}

func newFonts() (f *fonts, err error) {
	f = &fonts{untried: installedFonts}
	if paths, set := os.LookupEnv(fontsVariable); set {
		f.untried = filepath.SplitList(paths)
	}
	if f.regular, err = parseTypeface("regular", liberationsansregular.TTF); err != nil {
		return nil, err
	}
	if f.bold, err = parseTypeface("bold", liberationsansbold.TTF); err != nil {
		return nil, err
	}
	f.code, err = parseTypeface("code", gomono.TTF)
	return f, err
}

// find returns the typeface in which a letter is set, or nil.
func (f *fonts) find(style face, r rune) *typeface {
	switch {
	case !settable(r):
		return nil
	case style.code && f.code.width(r) >= 0:
		return f.code
	case style.bold && f.bold.width(r) >= 0:
		return f.bold
	case f.regular.width(r) >= 0:
		return f.regular
	}
	for i := 0; i < len(f.installed) || f.readNext(); i++ {
		if f.installed[i].width(r) >= 0 {
			return f.installed[i]
		}
	}
	return nil
}

// settable leaves out what the PDF library would print wrongly in any font: it sets 16-bit letters, from left to right.
func settable(r rune) bool {
	if r < unicode.MaxASCII {
		return r >= ' '
	}
	properties, _ := bidi.LookupRune(r)
	return r <= 0xffff && !unicode.IsControl(r) && properties.Class() != bidi.R && properties.Class() != bidi.AL
}

func (f *fonts) readNext() bool {
	for len(f.untried) > 0 {
		path := f.untried[0]
		f.untried = f.untried[1:]
		var found *typeface
		data, err := os.ReadFile(path)
		if err == nil {
			found, err = parseTypeface(path, data)
		}
		if err == nil {
			f.installed = append(f.installed, found)
			return true
		}
		if !os.IsNotExist(err) || !slices.Contains(installedFonts, path) {
			f.unusable = append(f.unusable, "A font was not used: "+err.Error()+".")
		}
	}
	return false
}

// warning says which letters were not printed, and what to do. It is empty if all were.
func (f *fonts) warning() string {
	if len(f.lacking) == 0 {
		return ""
	}
	var fixes []string
	for _, r := range f.lacking {
		fix := "Set " + fontsVariable + " to a TrueType file that has them, and make the report again."
		switch {
		case !settable(r):
			fix = "No font can add emoji, control characters or right-to-left scripts."
		case unicode.Is(unicode.Hangul, r):
			fix = "For Korean, install the package fonts-nanum, and make the report again."
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) && len(f.installed) == 0:
			fix = "For Chinese and Japanese, install the package fonts-droid-fallback, and make the report again."
		}
		if !slices.Contains(fixes, fix) {
			fixes = append(fixes, fix)
		}
	}
	first := fmt.Sprintf("The PDF cannot print %d of the characters, and gives their Unicode numbers, such as [%U].", len(f.lacking), f.lacking[0])
	return strings.Join(slices.Concat([]string{first}, f.unusable, fixes, []string{"The HTML report shows every character."}), " ")
}
