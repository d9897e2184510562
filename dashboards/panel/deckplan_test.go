package panel

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/controller/config"
)

func TestThePlanAndTheGuidanceAreForViewers(t *testing.T) {
	s := newShip(t)
	plan := decoded[planView](t, s.local().expect(200, "GET /api/v1/plan", ""))
	if plan.Spaces["hold"].Width == 0 || plan.Points["AT-301"] == [2]float64{} || plan.Drawing != "" || plan.DrawingFault != "" {
		t.Errorf("the trawler's plan is %+v", plan)
	}
	s.local().expect(404, "GET "+drawingPath, "", "names none")
	s.local().expect(200, "GET /api/v1/guidance", "", `"relief":{"gas_alarm":"A relief valve`, `"person_trapped":"Send help`)
	for _, path := range []string{"/api/v1/plan", drawingPath, "/api/v1/guidance"} {
		s.remote().expect(401, "GET "+path, "")
	}
}

func TestAVesselNeedsNoPlan(t *testing.T) {
	s := newShip(t, func(o *Options) { o.Vessel.Plan = config.DeckPlan{} })
	s.local().expect(200, "GET /api/v1/plan", "", `"spaces":{}`)
}

func TestADrawingIsServedOnlyAsAnImage(t *testing.T) {
	var small bytes.Buffer
	must(t, png.Encode(&small, image.NewGray(image.Rect(0, 0, 4, 4))))
	const svg = `<?xml version="1.0" encoding="ISO-8859-1"?><!-- yard --><svg xmlns="http://www.w3.org/2000/svg"><script>1</script></svg>`
	for _, c := range []struct{ name, content, mediaType, fault string }{
		{"deck.SVG", svg, "image/svg+xml", ""},
		{"deck.png", small.String(), "image/png", ""},
		{"page.svg", "<html><svg/></html>", "", "not an SVG file"},
		{"renamed.png", svg, "", "not a PNG file"},
		{"large.svg", svg + strings.Repeat(" ", maxDrawingBytes), "", "larger than 4096 KiB"},
		{"missing.svg", "", "", "no such file"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.name)
			if c.content != "" {
				must(t, os.WriteFile(path, []byte(c.content), 0o600))
			}
			b := newShip(t, func(o *Options) { o.Vessel.Plan.Drawing = path }).local()
			plan := decoded[planView](t, b.expect(200, "GET /api/v1/plan", ""))
			if c.fault != "" {
				if plan.Drawing != "" || !strings.Contains(plan.DrawingFault, c.fault) || len(plan.Spaces) == 0 {
					t.Errorf("got %+v, want the spaces and the fault %q", plan, c.fault)
				}
				b.expect(404, "GET "+drawingPath, "", c.fault)
				return
			}
			reply := b.call("GET "+plan.Drawing, "")
			header := reply.Header()
			if reply.Body.String() != c.content || header.Get("Content-Type") != c.mediaType || header.Get("Content-Disposition") != "attachment" ||
				!strings.HasPrefix(header.Get("Content-Security-Policy"), "sandbox; default-src 'none'") {
				t.Errorf("got %d with %v", reply.Code, header)
			}
		})
	}
}
