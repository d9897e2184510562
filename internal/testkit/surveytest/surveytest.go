// Package surveytest gives the survey's tests a small vessel, and a controller that watches a simulation of it.
package surveytest

import (
	_ "embed"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/app"
	"nh3guard/internal/simulator"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/testkit"
)

//go:embed vessel.yaml
var file string

// edited returns the vessel file, with edits made: pairs of old and new text.
func edited(t testing.TB, edits ...string) []byte {
	t.Helper()
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(file, edits[i]) {
			t.Fatalf("the vessel file has no %q", edits[i])
		}
	}
	return []byte(strings.NewReplacer(edits...).Replace(file))
}

// Vessel returns the vessel with edits made: pairs of old and new text.
func Vessel(t testing.TB, edits ...string) *config.Vessel {
	t.Helper()
	vessel, err := config.Parse("vessel.yaml", edited(t, edits...))
	if err != nil {
		t.Fatal(err)
	}
	return vessel
}

// Ship is a controller that reaches its simulated plant as it would a real one.
type Ship struct {
	*app.App
	Plant   *simulator.Plant
	DataDir string
}

// Launch starts a ship, which stops when the test ends.
func Launch(t testing.TB, edits ...string) *Ship {
	t.Helper()
	return LaunchWith(t, simulator.Options{WatchdogTime: time.Hour}, edits...) // a busy machine must not make it fail safe
}

// LaunchWith starts a ship whose PLC has these options.
func LaunchWith(t testing.TB, plc simulator.Options, edits ...string) *Ship {
	t.Helper()
	plant, err := simulator.Start(Vessel(t, edits...), plc)
	if err != nil {
		t.Fatal(err)
	}
	s := &Ship{Plant: plant, DataDir: t.TempDir()}
	t.Cleanup(func() {
		s.stop(t)
		plant.Close()
	})
	s.Restart(t, plant.Vessel())
	return s
}

// Restart starts the controller afresh on the same data, and waits until it has read the plant.
func (s *Ship) Restart(t testing.TB, vessel *config.Vessel) {
	t.Helper()
	s.stop(t)
	var err error
	if s.App, err = app.Start(t.Context(), app.Options{Vessel: vessel, DataDir: s.DataDir, Listen: "127.0.0.1:0"}); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the plant to be read", func() bool {
		state, _ := s.Controller.Latest()
		return state.Spaces[0].PPM != nil && state.Spaces[0].Outputs[0].Acting != nil
	})
}

// Client returns a client that is a station with a role.
func (s *Ship) Client(t testing.TB, role accounts.Role) *client.Client {
	t.Helper()
	account, token, err := accounts.NewStation(role.String(), role)
	if err == nil {
		err = accounts.Add(s.DataDir, account)
	}
	if err != nil {
		t.Fatal(err)
	}
	c, err := client.New(client.Options{URL: s.URL, Token: token})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	testkit.Eventually(t, "the account to be known", func() bool {
		var session struct{ Role string }
		return c.Get(t.Context(), "/api/v1/session", nil, &session) == nil && session.Role == role.String()
	})
	return c
}

func (s *Ship) stop(t testing.TB) {
	if s.App != nil {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
	s.App = nil
}
