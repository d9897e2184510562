package bridge

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/logic"
)

var gas = logic.Alarm{ID: "gas_alarm:AT-301", Occurrence: 7, Kind: logic.GasAlarm, Space: "hold", Tag: "AT-301", Priority: logic.PriorityAlarm, Active: true}

// gasKey must never change: bridge systems are set up with it.
const gasKey = "NHG,10001,358946"

func vesselWith(alarms ...logic.Alarm) *displaytest.Controller {
	return displaytest.NewController(controller.Snapshot{
		Time: time.Date(2026, 1, 1, 13, 43, 4, 5e8, time.FixedZone("", 3600)),
		View: logic.View{Alarms: alarms, Spaces: []logic.SpaceView{{ID: "hold", Name: "Fish hold"}, {ID: "bait", Name: "Наживка"}}},
	})
}

// listener is the bridge's end of a talk, on synctest's clock.
type listener struct {
	t *testing.T
	*displaytest.Controller
	in    inbox
	mu    sync.Mutex
	heard []sentence
}

func listen(t *testing.T, alarms ...logic.Alarm) *listener {
	l := &listener{t: t, Controller: vesselWith(alarms...)}
	b := New(config.Bridge{Source: "ER0001"}, l.Controller)
	l.in = b.newInbox()
	go b.pulse.Run(t.Context())
	go b.talk(t.Context(), l.in.requests, func(sentences ...sentence) error {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.heard = append(l.heard, sentences...)
		return nil
	})
	synctest.Wait()
	return l
}

// take returns the fields of each sentence of a kind that has come since it was last called, and forgets the rest.
func (l *listener) take(kind string) (lines []string) {
	synctest.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, s := range l.heard {
		if mustParse(l.t, s.String()).kind == kind {
			lines = append(lines, strings.Join(s.fields, ","))
		}
	}
	l.heard = nil
	return lines
}

func (l *listener) expect(kind string, want ...string) {
	l.t.Helper()
	if diff := cmp.Diff(want, l.take(kind)); diff != "" {
		l.t.Errorf("%s (-want +got):\n%s", kind, diff)
	}
}

func (l *listener) show(alarms ...logic.Alarm) {
	l.Step(func(s *controller.Snapshot) { s.Alarms = alarms })
	synctest.Wait()
}

func (l *listener) say(fields string) {
	l.in.offer(acn(fields), address("192.0.2.1:4000"))
	synctest.Wait()
}

type address string

func (a address) Network() string { return "tcp" }
func (a address) String() string  { return string(a) }

func TestAnAlertGoesThroughItsStates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, alarm := listen(t), gas
		for i, step := range []struct {
			change            func()
			state, escalation string
		}{
			{func() {}, "V", "0"},
			{func() { alarm.Silenced = true }, "S", "0"},
			{func() { alarm.Silenced, alarm.Escalated = false, true }, "V", "1"},
			{func() { alarm.Active = false }, "U", "1"},
			{func() { alarm = gas }, "V", "0"},
			{func() { alarm.Occurrence++ }, "V", "0"},
			{func() { alarm.Acknowledged = true }, "A", "0"},
		} {
			step.change()
			l.show(alarm)
			l.show(alarm) // which is not news
			l.expect("ALF",
				fmt.Sprintf("2,1,%d,124304.50,C,A,%s,%s,%d,%s,NH3 GAS ALARM", i, step.state, gasKey, i+1, step.escalation),
				fmt.Sprintf("2,2,%d,,,,,%s,%d,%s,Fish hold AT-301", i, gasKey, i+1, step.escalation))
		}
		l.show()
		l.show()
		l.expect("ALF", "2,1,7,124304.50,C,A,N,"+gasKey+",8,0,NH3 GAS ALARM", "2,2,7,,,,,"+gasKey+",8,0,Fish hold AT-301")
	})
}

func TestCountersWrap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, alarm := listen(t), gas
		for range 101 {
			alarm.Occurrence++
			l.show(alarm)
		}
		var got []string
		for _, line := range l.take("ALF")[2*98:] {
			fields := strings.Split(line, ",")
			got = append(got, fields[2]+"/"+fields[10])
		}
		if want := []string{"8/99", "9/1", "0/2"}; !slices.Equal(slices.Compact(got), want) {
			t.Errorf("message/revision ran %v, want %v", got, want)
		}
	})
}

func TestTheDescriptionSaysWhere(t *testing.T) {
	for want, alarm := range map[string]logic.Alarm{
		"bait AT-401": {ID: "gas_alarm:AT-401", Space: "bait", Tag: "AT-401"},
		"Fish hold":   {ID: "blind:hold", Space: "hold"},
		"plc":         {ID: "link_lost:plc"},
	} {
		snapshot, _ := vesselWith().Latest()
		for _, prefix := range []string{"", "SIM "} {
			snapshot.Simulated = prefix != ""
			if got := description(alert{condition: conditionOf(alarm, snapshot)}, 38); got != prefix+want {
				t.Errorf("got %q, want %q", got, prefix+want)
			}
		}
	}
}

func TestTheListAndHeartbeatRepeatAndTellOfAStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := listen(t)
		l.expect("ALC", "01,01,00,0")
		for range 10 {
			time.Sleep(time.Second)
			l.show()
		}
		l.expect("HBT", "5,A,1", "5,A,2")
		l.show(gas)
		time.Sleep(4 * time.Second)
		l.expect("HBT", "5,V,3")
		time.Sleep(6 * time.Second)
		l.expect("ALC", "01,01,02,1,"+gasKey+",1")
		l.say(gasKey + ",S,C")
		l.expect("ARC", "000020.00,"+gasKey+",S")
		l.show(gas)
		time.Sleep(time.Second)
		l.expect("HBT", "5,A,5")
	})
}

func manyAlarms(count int) (alarms []logic.Alarm) {
	for i := range count {
		alarm := gas
		alarm.ID = fmt.Sprint("gas_alarm:AT-", 1000+i)
		alarms = append(alarms, alarm)
	}
	return alarms
}

func TestALongListIsSplitAndAnAlertCrowdedOutIsNotCalledNormal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := listen(t, gas)
		l.take("ALF")
		l.show(append(manyAlarms(1000), gas)...)
		if got := l.take("ALF"); len(got) != 2*maxAlerts || strings.Contains(strings.Join(got, " "), ",N,") {
			t.Errorf("%d sentences, or a false all clear", len(got))
		}
		time.Sleep(listInterval)
		if got := l.take("ALC"); len(got) != 99 || !strings.HasPrefix(got[0], "99,01,01,3,") || !strings.HasPrefix(got[98], "99,99,01,3,") {
			t.Errorf("the list is %v", got)
		}
		l.show(manyAlarms(1000)...)
		if got := l.take("ALF"); len(got) != 2 || !strings.Contains(got[0], ",N,"+gasKey) {
			t.Errorf("on returning, got %v", got)
		}
	})
}

func TestTheFullestListFitsALine(t *testing.T) {
	fullest := alert{key: key{99999, maxInstance}, revision: 99}
	mustParse(t, (&encoder{talker: "ER"}).alc(slices.Repeat([]alert{fullest}, maxAlerts))[0].String())
}

func TestCollidingInstancesStayApart(t *testing.T) {
	seen, twins := map[int]logic.Alarm{}, []logic.Alarm(nil)
	for _, alarm := range manyAlarms(20_000) {
		if other, taken := seen[instanceOf(alarm.ID)]; taken {
			twins = []logic.Alarm{other, alarm}
		}
		seen[instanceOf(alarm.ID)] = alarm
	}
	if alerts, _ := newBoard(vesselWith(twins...)).latest(); len(alerts) != 2 || alerts[0].key == alerts[1].key {
		t.Errorf("got %+v", alerts)
	}
}

func TestTheBridgeMaySilenceButNotAcknowledge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		quiet := logic.Alarm{ID: "blind:hold", Kind: logic.Blind, Priority: logic.PriorityAlarm, Active: true, Silenced: true}
		l := listen(t, gas, quiet)
		for _, refused := range []string{gasKey + ",A", gasKey + ",O", ",0,0,A", "NHG,10001,1,S", "NHG,10999,,Q"} {
			l.say(refused + ",C")
			l.expect("ARC", "000000.00,"+refused)
		}
		for _, ignored := range []string{"TCK,10001,0,S,C", ",10001,0,S,C", "NHG,10102,0,S,C"} {
			l.say(ignored)
			l.expect("ARC")
		}
		if events := l.Events(); len(events) != 5 || events[0].Actor != "bridge alert system at 192.0.2.1" || len(l.Commands()) != 0 {
			t.Errorf("logged %+v, and commanded %+v", events, l.Commands())
		}

		for _, granted := range []string{gasKey, "NHG,10001,0", ",0,0"} {
			l.say(granted + ",S,C")
		}
		l.expect("ARC")
		want := logic.Command{Kind: logic.Silence, Actor: "bridge alert system at 192.0.2.1", For: 30 * time.Second, Alarms: []logic.AlarmRef{{ID: gas.ID, Occurrence: 7}}}
		if diff := cmp.Diff([]logic.Command{want, want, want}, l.Commands()); diff != "" {
			t.Error(diff)
		}
		l.Answer(logic.Outcome{}, context.DeadlineExceeded)
		l.say(gasKey + ",S,C")
		l.expect("ARC", "000000.00,"+gasKey+",S")
	})
}

func TestAQueryRepeatsAnAlertEvenOnceItIsNormal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := listen(t, gas)
		for _, want := range []string{",V," + gasKey + ",1,", ",N," + gasKey + ",2,"} {
			l.take("ALF")
			l.say(gasKey + ",Q,C")
			if got := l.take("ALF"); len(got) != 2 || !strings.Contains(got[0], want) {
				t.Errorf("got %v, want %s", got, want)
			}
			l.show()
		}
	})
}

func TestAFloodOfCommandsIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := listen(t, gas)
		for range 1000 {
			l.say(gasKey + ",A,C")
		}
		if replies, logged := len(l.take("ARC")), len(l.Events()); replies != maxAlerts || logged != 30 {
			t.Errorf("%d replies and %d events", replies, logged)
		}
	})
}

func TestEveryKindHasItsOwnNumberAndThoseInTheCatalogueAreDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/bridge-alerts.md")
	kinds, taken := logic.AlarmKinds(), map[int]logic.AlarmKind{}
	for _, kind := range append(kinds, "a_kind_of_input_added_later") {
		h := headingOf(kind)
		if other, clash := taken[h.id]; clash || h.id < 10_000 || h.id > 99_999 || h.title == "" || escape(h.title, maxTitleBytes) != h.title {
			err = errors.Join(err, fmt.Errorf("%s has %+v (shared with %q)", kind, h, other))
		}
		taken[h.id] = kind
	}
	for kind, h := range catalogue {
		if row := fmt.Sprintf("| %d | %s | `%s` |", h.id, h.title, kind); !slices.Contains(kinds, kind) || !strings.Contains(string(page), row) {
			err = errors.Join(err, fmt.Errorf("not a kind of alarm, or not in the docs: %s", row))
		}
	}
	if err != nil {
		t.Error(err)
	}
}
