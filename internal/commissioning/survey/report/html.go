package report

import (
	_ "embed"
	"html/template"
	"io"
	"sync"

	"nh3guard/internal/commissioning/survey"
)

//go:embed report.html
var pageSource string

var page = sync.OnceValue(func() *template.Template { return template.Must(template.New("report").Parse(pageSource)) })

func writeHTML(w io.Writer, r *survey.Report) error { return page().Execute(w, layOut(r)) }
