package probe

import (
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/link/opcua/opctest"
)

const vesselFile = `
version: 1
vessel: {id: test, name: Test vessel}
rules: abs-2019
links:
  plc: {endpoint: "%s", security: none, timeout: 100ms, heartbeat: ns=1;s=beat, watchdog: ns=1;s=dog}
spaces:
  - id: hold
    kind: refrigerated
    detectors:
      - {tag: AT-1, node: ns=1;s=AT-1, range_ppm: 1000}
      - {tag: AT-2, node: nsu=urn:opctest;s=AT-2, range_ppm: 1000, signal: 4-20mA}
    inputs:
      - {tag: LT-1, node: ns=1;s=LT-1, kind: deluge_tank_level, low: 80}
    outputs:
      - {tag: XV-1, node: ns=1;s=XV-1, kind: isolation_valve, line: supply, invert: true, feedback: ns=1;s=shut, within: 2s}
`

// healthy returns a PLC that matches the file. Its heartbeat moves with each request.
func healthy(t *testing.T) (*opctest.Server, *config.Vessel) {
	t.Parallel()
	plc := opctest.Start(t)
	v, err := config.Parse("vessel.yaml", fmt.Appendf(nil, vesselFile, plc.Link().Endpoint))
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string]any{"AT-1": int16(2), "AT-2": float32(4.2), "LT-1": 95.5, "shut": false} {
		plc.Put("ns=1;s="+name, opctest.Node{Data: data, ReadOnly: true})
	}
	plc.Set("ns=1;s=XV-1", true)
	plc.Set("ns=1;s=dog", uint8(0))
	var beats atomic.Uint32
	plc.Intercept(func(_ ua.Request, serve func() ua.Response) ua.Response {
		plc.Set("ns=1;s=beat", beats.Add(1))
		return serve()
	})
	t.Cleanup(func() {
		if counts := plc.Counts(); counts.WriteRequests > 0 || counts.Sessions > 0 {
			t.Errorf("the probe wrote, or left a session: %+v", counts)
		}
	})
	return plc, v
}

var padding = regexp.MustCompile(`(\S)  +`)

// wantLines compares with the columns' padding turned into " | ".
func wantLines(t *testing.T, printed string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(padding.ReplaceAllString(printed, "$1 | "), line) {
			t.Errorf("no %q in:\n%s", line, printed)
		}
	}
}

func TestAMatchingPLC(t *testing.T) {
	_, v := healthy(t)
	var out strings.Builder
	if mismatches := (Probe{Vessel: v, Out: &out}).Check(t.Context(), 0); mismatches != 0 || strings.Contains(out.String(), "Notes") {
		t.Errorf("%d mismatches in:\n%s", mismatches, &out)
	}
	wantLines(t, out.String(),
		"Server | Test PLC",
		"AT-1 | detector | ns=1;s=AT-1 | Int16 | 2 | Good | no | 2 ppm",
		"AT-2 | detector | nsu=urn:opctest;s=AT-2 | Float | 4.2 | Good | no | 12.5 ppm",
		"LT-1 | input | ns=1;s=LT-1 | Double | 95.5 | Good | no | normal",
		"XV-1 | output | ns=1;s=XV-1 | Boolean | true | Good | yes | resting",
		"XV-1 | feedback | ns=1;s=shut | Boolean | false | Good | no | not achieved",
		"plc | watchdog | ns=1;s=dog | Byte | 0 | Good | yes",
		"All 7 points match")
}

func TestEachFindingIsNamed(t *testing.T) {
	set := func(name string, node opctest.Node) func(*opctest.Server) {
		return func(plc *opctest.Server) { plc.Put("ns=1;s="+name, node) }
	}
	for want, c := range map[string]struct {
		mismatches int
		spoil      func(*opctest.Server)
	}{
		"AT-1 detector (ns=1;s=AT-1): the PLC has no such point": {1, func(plc *opctest.Server) { plc.Remove("ns=1;s=AT-1") }},
		"does not have this point's namespace":                   {1, func(plc *opctest.Server) { plc.SetNamespaces("urn:other") }},
		"its OPC UA server is not running":                       {1, (*opctest.Server).Stop},
		"heartbeat (ns=1;s=beat): it did not change in 300ms":    {1, func(plc *opctest.Server) { plc.Intercept(nil); plc.Set("ns=1;s=beat", true) }},
		"heartbeat (ns=1;s=beat): the PLC has no such point":     {1, func(plc *opctest.Server) { plc.Intercept(nil) }},

		"true or false where a number is needed":                {1, set("AT-1", opctest.Node{Data: true})},
		"Float[] | (2 values)":                                  {1, set("AT-1", opctest.Node{Data: []float32{1, 2}})},
		`String | "\x1b[2J"`:                                    {1, set("AT-1", opctest.Node{Data: "\x1b[2J"})},
		"Float | - | BadSensorFailure":                          {1, set("AT-1", opctest.Node{Data: float32(0), Status: ua.StatusBadSensorFailure})},
		"under 3.8 mA":                                          {1, set("AT-2", opctest.Node{Data: float32(0)})},
		"output (ns=1;s=XV-1): the controller may not write it": {1, set("XV-1", opctest.Node{Data: true, ReadOnly: true})},
		"watchdog (ns=1;s=dog): the controller may not write":   {1, set("dog", opctest.Node{Data: true, ReadOnly: true})},

		"if this is 4 mA and not 4 ppm": {0, set("AT-1", opctest.Node{Data: float32(4.01)})},
		"it reads gas now":              {0, set("AT-1", opctest.Node{Data: int16(5530)})},
		"it is asserted now":            {0, set("LT-1", opctest.Node{Data: 0.9})},
		"will hold it until a reset":    {0, set("XV-1", opctest.Node{Data: false})},
		"the PLC's clock says 2001":     {0, func(plc *opctest.Server) { plc.Set("i=2258", time.Unix(1e9, 0)) }},
	} {
		t.Run(want, func(t *testing.T) {
			plc, v := healthy(t)
			c.spoil(plc)
			var out strings.Builder
			if mismatches := (Probe{Vessel: v, Out: &out}).Check(t.Context(), 0); mismatches != c.mismatches {
				t.Errorf("%d mismatches in:\n%s", mismatches, &out)
			}
			wantLines(t, out.String(), want)
		})
	}
}

// serveTree answers a browse with one child per page. Names in lower case are folders.
func serveTree(plc *opctest.Server, children func(parent string) []string) {
	page := func(parent string, index int) []*ua.BrowseResult {
		names := children(parent)
		if parent == "locked" {
			return []*ua.BrowseResult{{StatusCode: ua.StatusBadUserAccessDenied}}
		} else if len(names) == 0 {
			return []*ua.BrowseResult{{}}
		}
		name, class := names[index], ua.NodeClassVariable
		node := ua.NewStringNodeID(1, name)
		if name == "Server" {
			node = ua.NewNumericNodeID(0, id.Server)
		} else if name == strings.ToLower(name) {
			class = ua.NodeClassObject
		}
		result := &ua.BrowseResult{References: []*ua.ReferenceDescription{{
			ReferenceTypeID: ua.NewNumericNodeID(0, id.Organizes), NodeID: ua.NewExpandedNodeID(node, "", 0), NodeClass: class,
			BrowseName: &ua.QualifiedName{Name: name}, DisplayName: ua.NewLocalizedText(name), TypeDefinition: ua.NewTwoByteExpandedNodeID(0),
		}}}
		if index+1 < len(names) {
			result.ContinuationPoint = append([]byte{byte(index + 1)}, parent...)
		}
		return []*ua.BrowseResult{result}
	}
	plc.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		switch request := request.(type) {
		case *ua.BrowseRequest:
			return &ua.BrowseResponse{Results: page(request.NodesToBrowse[0].NodeID.StringID(), 0)}
		case *ua.BrowseNextRequest:
			point := request.ContinuationPoints[0]
			return &ua.BrowseNextResponse{Results: page(string(point[1:]), int(point[0]))}
		}
		return serve()
	})
}

func TestBrowseListsEachNodeOnce(t *testing.T) {
	plc, v := healthy(t)
	serveTree(plc, func(parent string) []string {
		return map[string][]string{"": {"Server", "plant", "locked", "odd\tname\x1b"}, "plant": {"AT-1", "plant", "XV-1"}}[parent]
	})
	var out strings.Builder
	if err := (Probe{Vessel: v, Out: &out}).Browse(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	wantLines(t, out.String(),
		"\nplant | nsu=urn:opctest;s=plant | - | - | - | -\n"+
			"  AT-1 | nsu=urn:opctest;s=AT-1 | Int16 | 2 | Good | no\n"+
			"  XV-1 | nsu=urn:opctest;s=XV-1 | Boolean | true | Good | yes\n",
		"odd\uFFFDname\uFFFD | ", "locked: the PLC does not show what is under it (BadUserAccessDenied)", "\n5 nodes.")
}

func TestBrowseSaysWhereItStopsInAnEndlessTree(t *testing.T) {
	plc, v := healthy(t)
	serveTree(plc, func(parent string) []string { return []string{parent + "a", parent + "b"} })
	err := opcua.New(plc.Link(), nil).Use(t.Context(), func(s *opcua.Session, _ link.Session) error {
		w := &walk{session: s, limit: maxDepth + 1, seen: map[string]bool{}}
		err := w.descend(t.Context(), opcua.Objects(), v.Name, 0)
		wantLines(t, strings.Join(w.notes, "\n"), "nothing deeper than 32 levels", "more than the 33 nodes")
		if len(w.found) != w.limit {
			t.Errorf("found %d", len(w.found))
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}
