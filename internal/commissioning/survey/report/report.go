// Package report prints a survey as PDF, HTML and JSON.
package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"nh3guard/internal/commissioning/survey"
)

// Format is one of a report's files.
type Format struct {
	File      string
	MediaType string
	Write     func(io.Writer, *survey.Report) error
}

// Formats lists a report's files.
func Formats() []Format {
	return []Format{
		{"report.json", "application/json", writeJSON},
		{"report.html", "text/html; charset=utf-8", writeHTML},
		{"report.pdf", "application/pdf", writePDF},
	}
}

func writeHTML(w io.Writer, r *survey.Report) error { return layOut(r).WriteHTML(w) }

func writePDF(w io.Writer, r *survey.Report) error {
	_, err := layOut(r).WritePDF(w) // the PDF itself ends with the warning
	return err
}

// Printing is how a controller tells of [Unprintable] letters.
type Printing struct {
	Warning string `json:"warning"`
}

// Unprintable warns of the letters in a report that the PDF cannot print. It is empty if there are none.
func Unprintable(r *survey.Report) string {
	warning, _ := layOut(r).WritePDF(io.Discard) // an error is reported where the file is written
	return warning
}

func writeJSON(w io.Writer, r *survey.Report) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// Save writes every format into a folder.
func Save(dir string, r *survey.Report) error {
	for _, format := range Formats() {
		if err := SaveFile(dir, format.File, func(w io.Writer) error { return format.Write(w, r) }); err != nil {
			return err
		}
	}
	return nil
}

// SaveFile replaces one file in a folder, whole or not at all.
func SaveFile(dir, name string, write func(io.Writer) error) error {
	path := filepath.Join(dir, name)
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("making %s: %w", path, err)
	}
	partial := path + ".partial"
	defer os.Remove(partial)
	if err := os.WriteFile(partial, content.Bytes(), 0o644); err != nil {
		return err
	}
	return os.Rename(partial, path)
}

// Prepare makes a folder and sees that it takes files, so that a long run does not end with nowhere to go.
func Prepare(dir string) error {
	var probe *os.File
	err := os.MkdirAll(dir, 0o755)
	if err == nil {
		probe, err = os.CreateTemp(dir, "report-*")
	}
	if err != nil {
		return fmt.Errorf("the report cannot be written in %s: %w; name a folder that you can write to", dir, err)
	}
	probe.Close()
	return os.Remove(probe.Name())
}
