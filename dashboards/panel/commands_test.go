package panel

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/internal/accounts"
	"nh3guard/logic"
)

const (
	commands = "POST /api/v1/commands"
	silence  = `{"kind":"silence"}`
	reset    = `{"kind":"reset"}`
)

func TestEachRoleOnEachCommand(t *testing.T) {
	const (
		bridge   = "silence"
		crew     = bridge + " acknowledge reset lamp_test start call_engineers"
		engineer = crew + " inhibit end_inhibit stop end_stop calibrate accept_nodes gas_test end_gas_test"
		surveyor = engineer + " test end_test test_watchdog"
	)
	s := newShip(t)
	for role, allowed := range map[accounts.Role]string{
		accounts.Viewer: "", accounts.Bridge: bridge, accounts.Crew: crew, accounts.Engineer: engineer, accounts.Surveyor: surveyor,
	} {
		person, station := role.String()+"-person", role.String()+"-station"
		s.addPerson(person, role)
		for actor, b := range map[string]*browser{person: s.remote().logIn(person), station: s.remote().withToken(s.addStation(station, role))} {
			for kind := range strings.FieldsSeq(surveyor) {
				s.tryCommand(b, actor, kind, slices.Contains(strings.Fields(allowed), kind))
			}
			listed := decoded[session](t, b.expect(200, "GET /api/v1/session", "")).Commands
			if want := slices.Sorted(strings.FieldsSeq(allowed)); fmt.Sprint(listed) != fmt.Sprint(want) {
				t.Errorf("%s is offered %v", actor, listed)
			}
		}
	}
	for kind := range strings.FieldsSeq(surveyor) {
		s.tryCommand(s.local(), "anonymous at 127.0.0.1", kind, false)
	}
}

// tryCommand checks that a command either reaches the controller or is logged as refused, under its actor.
func (s *ship) tryCommand(b *browser, actor, kind string, allowed bool) {
	s.t.Helper()
	before, logged := len(s.loop.Commands()), len(s.logged())
	status := b.call(commands, `{"kind":"`+kind+`"}`).Code
	passed, events := s.loop.Commands()[before:], s.logged()[logged:]
	ok := status == 200 && len(events) == 0 && len(passed) == 1 && passed[0].Actor == actor && string(passed[0].Kind) == kind
	if !allowed {
		refusal := 403
		if strings.HasPrefix(actor, "anonymous") {
			refusal = 401
		}
		ok = status == refusal && len(passed) == 0 && len(events) == 1 &&
			events[0].Actor == actor && events[0].Kind == logic.CommandRefused && strings.Contains(events[0].Text, kind)
	}
	if !ok {
		s.t.Errorf("%s by %s (allowed: %v): status %d, passed on %+v, logged %+v", kind, actor, allowed, status, passed, events)
	}
}

func TestACommandReachesTheControllerWhole(t *testing.T) {
	s := newShip(t)
	b := s.remote().withToken(s.addStation("survey", accounts.Surveyor))
	b.expect(200, commands, `{"kind":"test","space":"hold","tag":"AT-301","effect":"deluge","reason":" new\r\n\u001bcell ",
		"for_s":1.5,"ppm":25,"alarms":[{"id":"a:b","occurrence":3}]}`, `{"granted":true,"refusals":[]}`)
	want := logic.Command{Kind: logic.Test, Actor: "survey", Space: "hold", Tag: "AT-301", Effect: logic.StartDeluge,
		Reason: "new cell", For: 1500 * time.Millisecond, PPM: 25, Alarms: []logic.AlarmRef{{ID: "a:b", Occurrence: 3}}}
	if diff := cmp.Diff([]logic.Command{want}, s.loop.Commands()); diff != "" {
		t.Error(diff)
	}
	everyAlarm := strings.Repeat(`{"id":"gas_de_energise:AT-10000","occurrence":10000},`, 10_000)
	b.expect(200, commands, `{"kind":"acknowledge","alarms":[`+everyAlarm+`{}]}`)

	s.loop.Answer(logic.Outcome{Refusals: []string{"AT-301 has not cleared."}}, nil)
	b.expect(409, commands, reset, "AT-301 has not cleared.")
	s.loop.Answer(logic.Outcome{}, context.DeadlineExceeded)
	b.expect(503, commands, reset, "may or may not")
	if events := s.logged(); len(events) != 1 || events[0].Actor != "survey" {
		t.Errorf("logged %+v", events)
	}
}

func TestTheBridgeSilencesForThirtySecondsAtMost(t *testing.T) {
	s := newShip(t)
	bridge := s.remote().withToken(s.addStation("wheelhouse", accounts.Bridge))
	for _, seconds := range []string{"0", "1e-12", "10", "30.001", "3600"} {
		bridge.expect(200, commands, `{"kind":"silence","for_s":`+seconds+`}`)
	}
	s.remote().withToken(s.addStation("ecr", accounts.Crew)).expect(200, commands, silence)
	var got []float64
	for _, command := range s.loop.Commands() {
		got = append(got, command.For.Seconds())
	}
	if want := []float64{30, 30, 10, 30, 30, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAMalformedCommandIsRefusedAndLogged(t *testing.T) {
	s := newShip(t)
	token, long := s.addStation("ecr", accounts.Surveyor), strings.Repeat("é", 501)
	cases := []struct {
		body   string
		status int
		want   string
	}{
		{``, 400, "not a JSON object"},
		{`[]`, 400, "not a JSON object"},
		{`null`, 400, "kind must be one of"},
		{`{"kind":"reset"`, 400, "unexpected EOF"},
		{reset + reset, 400, "more follows"},
		{`{"kind":"bypass"}`, 400, "kind must be one of"},
		{`{"kind":"reset","spaec":"hold"}`, 400, "spaec"}, // which would otherwise reset every space
		{`{"kind":"reset","actor":"master"}`, 400, "actor"},
		{`{"kind":"stop","for_s":"1h"}`, 400, "for_s cannot be a JSON string"},
		{`{"kind":"stop","for_s":-1}`, 400, "for_s"},
		{`{"kind":"stop","for_s":1e300}`, 400, "for_s"},
		{`{"kind":"test","ppm":-1}`, 400, "negative"},
		{`{"kind":"stop","reason":"` + long + `"}`, 400, "at most 500"},
		{`{"kind":"` + long + `","tag":"` + long + `"}`, 400, "kind must be"},
		{`{"kind":"stop","tag":"` + long + `"}`, 400, "at most 200"},
		{`{"kind":"reset"` + strings.Repeat(" ", maxBodyBytes) + `}`, 413, "over the limit"},
	}
	for _, c := range cases {
		s.remote().withToken(token).expect(c.status, commands, c.body, c.want)
	}
	s.remote().withToken(token).with("Content-Type", "text/plain").expect(415, commands, reset)

	events := s.logged()
	if len(events) != len(cases)+1 || len(s.loop.Commands()) != 0 {
		t.Errorf("logged %d, and passed on %+v", len(events), s.loop.Commands())
	}
	for _, event := range events {
		if event.Actor != "ecr" || event.Time.IsZero() || len(event.Text)+len(event.Tag) > 500 {
			t.Errorf("logged %+v", event)
		}
	}
}

func TestAnonymousRefusalsCannotFloodTheLogOrHideAnAccountsOwn(t *testing.T) {
	s := newShip(t)
	token := s.addStation("wheelhouse", accounts.Bridge)
	for i := range 200 {
		b := s.browser(fmt.Sprintf("192.0.2.%d:1", i))
		b.expect(401, commands, reset)
		b.expect(401, "POST /api/v1/session/station", `{"token":"guess"}`)
		b.with("Origin", "http://other.example").expect(403, commands, reset)
	}
	s.remote().withToken(token).expect(403, commands, reset)
	if events := s.logged(); len(events) > 35 || events[len(events)-1].Actor != "wheelhouse" {
		t.Errorf("logged %d events, the last %+v", len(events), events[len(events)-1])
	}
}
