package document

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"
	"unicode"
)

//go:embed document.html
var pageSource string

var page = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("document").Funcs(template.FuncMap{
		"draw":   func(c Chart) drawing { return c.draw() },
		"points": svgPoints,
		"quoted": cssString,
	}).Parse(pageSource))
})

// WriteHTML writes one page that needs no other file and holds no script.
func (d *Document) WriteHTML(w io.Writer) error { return page().Execute(w, d) }

func svgPoints(path []spot) string {
	var text strings.Builder
	for _, at := range path {
		fmt.Fprintf(&text, "%.2f,%.2f ", at.X, at.Y)
	}
	return text.String()
}

// cssString quotes any text. The template would take a quoted text for an address, and drop it.
func cssString(text string) template.CSS {
	var quoted strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) {
			quoted.WriteRune(r)
		} else {
			fmt.Fprintf(&quoted, `\%x `, r)
		}
	}
	return template.CSS(`"` + quoted.String() + `"`)
}
