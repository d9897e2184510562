package panel

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"net/http"
	"path/filepath"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
)

// Limits on the yard's drawing, so that it cannot slow a display.
const (
	maxDrawingBytes  = 4 << 20
	maxDrawingPixels = 32_000_000
)

const drawingPath = "/api/v1/plan/drawing"

// planView is the deck plan as the displays read it.
type planView struct {
	Width        float64               `json:"width"`
	Height       float64               `json:"height"`
	Spaces       map[string]planSpace  `json:"spaces"`
	Points       map[string][2]float64 `json:"points,omitempty"`
	Drawing      string                `json:"drawing,omitempty"` // its address
	DrawingFault string                `json:"drawing_fault,omitempty"`
}

type planSpace struct {
	X      float64      `json:"x"`
	Y      float64      `json:"y"`
	Width  float64      `json:"width"`
	Height float64      `json:"height"`
	Doors  [][2]float64 `json:"doors,omitempty"`
}

type drawing struct {
	content   []byte
	mediaType string
	fault     error
}

type deckPlan struct {
	config.DeckPlan
	file rereader[drawing]
}

func planRoutes(plan config.DeckPlan) []route {
	p := &deckPlan{DeckPlan: plan}
	p.file.read = func() drawing { return readDrawing(plan.Drawing) }
	return []route{
		{"GET /api/v1/plan", accounts.Viewer, p.servePlan},
		{"GET " + drawingPath, accounts.Viewer, p.serveDrawing},
	}
}

func (p *deckPlan) drawing() drawing {
	if p.Drawing == "" {
		return drawing{fault: errors.New("the vessel file names none")}
	}
	return p.file.latest(drawing{fault: errors.New("the disk does not answer")})
}

func (d drawing) explainFault() string {
	return fmt.Sprintf("The deck plan's drawing is not shown: %v.", d.fault)
}

func (p *deckPlan) servePlan(w http.ResponseWriter, _ *http.Request) {
	view := planView{Width: p.Width, Height: p.Height, Spaces: map[string]planSpace{}, Points: p.Points}
	for id, space := range p.Spaces {
		view.Spaces[id] = planSpace(space)
	}
	if found := p.drawing(); found.fault == nil {
		view.Drawing = drawingPath
	} else if p.Drawing != "" {
		view.DrawingFault = found.explainFault()
	}
	api.WriteJSON(w, http.StatusOK, view)
}

func (p *deckPlan) serveDrawing(w http.ResponseWriter, r *http.Request) {
	found := p.drawing()
	if found.fault != nil {
		api.WriteError(w, http.StatusNotFound, found.explainFault())
		return
	}
	// An SVG file can hold a script. The pages show it as an image, which runs none, and these stop it from being opened as a page.
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:")
	w.Header().Set("Content-Disposition", "attachment")
	w.Header().Set("Content-Type", found.mediaType)
	serveContent(w, r, "drawing", found.content)
}

func readDrawing(path string) drawing {
	content, err := readAtMost(path, maxDrawingBytes)
	switch {
	case err != nil:
		return drawing{fault: err}
	case strings.EqualFold(filepath.Ext(path), ".svg"):
		return drawing{content, "image/svg+xml", checkSVG(content)}
	}
	return drawing{content, "image/png", checkPNG(content)}
}

func checkPNG(content []byte) error {
	size, err := png.DecodeConfig(bytes.NewReader(content))
	if err != nil {
		return errors.New("it is not a PNG file; export it again")
	}
	if int64(size.Width)*int64(size.Height) > maxDrawingPixels {
		return fmt.Errorf("it has more than %d million pixels; export it smaller", maxDrawingPixels/1_000_000)
	}
	return nil
}

func checkSVG(content []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	// Only the first element's name is wanted, so the encoding and any entities do not matter.
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := decoder.Token()
		first, found := token.(xml.StartElement)
		if found && first.Name.Local == "svg" {
			return nil
		}
		if found || err != nil {
			return errors.New("it is not an SVG file in UTF-8; export it again")
		}
	}
}
