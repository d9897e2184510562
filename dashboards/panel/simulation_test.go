package panel

import (
	"testing"

	"nh3guard/internal/accounts"
	"nh3guard/internal/simulator"
	"nh3guard/internal/simulator/simulatorapi"
	"nh3guard/internal/testkit/example"
)

const simulate = "POST /api/v1/simulation"

func TestTheDemo(t *testing.T) {
	s := newShip(t, func(o *Options) {
		plant, err := simulator.Start(o.Vessel, simulator.Options{})
		must(t, err)
		t.Cleanup(func() { plant.Close() })
		o.Demo = simulatorapi.New(plant)
	})
	visitor := s.local()
	visitor.expect(200, whoAmI, "", `"mode":"demo"`, `"role":"surveyor"`, `"notice":""`)
	s.tryCommand(visitor, "simulation visitor", "inhibit", true)

	// The visitor's rights reach neither another computer, another site nor an account.
	s.remote().expect(401, commands, silence)
	s.remote().expect(401, simulate, `{"kind":"restore"}`)
	s.local().with("X-Forwarded-For", "192.0.2.1").expect(401, commands, silence)
	s.local().with("Origin", "http://other.example").expect(403, commands, silence)
	s.local().withToken(s.addStation("wheelhouse", accounts.Bridge)).expect(403, commands, reset)

	link := example.Vessel(t, "trawler").Links[0].Name
	visitor.expect(200, simulate, `{"kind":"leak","target":"hold","active":true,"size":"small"}`, `"leaks":{"hold":`)
	visitor.expect(200, simulate, `{"kind":"leak","target":"hold","active":false,"size":"small"}`, `"leaks":{}`)
	visitor.expect(200, simulate, `{"kind":"leak","target":"hold","active":true,"kg_per_hour":7}`, `"leaks":{"hold":7}`)
	visitor.expect(200, simulate, `{"kind":"fail","target":"AT-101","active":true}`, `"failed":["AT-101"]`)
	visitor.expect(200, simulate, `{"kind":"jam","target":"XV-301","active":true}`, `"jammed":["XV-301"]`)
	visitor.expect(200, simulate, `{"kind":"cut","target":"`+link+`","active":true}`, `"cut":["`+link+`"]`)
	visitor.expect(200, simulate, `{"kind":"restore"}`, `{"leaks":{},"failed":[],"jammed":[],"cut":[],`)
	for _, bad := range []string{
		`{"kind":"flood"}`,
		`{"kind":"fail","target":"AT-999","active":true}`,
		`{"kind":"leak","target":"hold","active":true}`,
		`{"kind":"leak","target":"hold","active":true,"kg_per_hour":-1}`,
	} {
		visitor.expect(400, simulate, bad, "not changed")
	}
}
