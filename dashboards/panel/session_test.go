package panel

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/internal/accounts"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

const (
	whoAmI = "GET /api/v1/session"
	logIn  = "POST /api/v1/session"
	enrol  = "POST /api/v1/session/station"
	state  = "GET /api/v1/state"
)

func TestWithNoAccountsThePanelIsViewOnlyAndSaysHowToAddOne(t *testing.T) {
	b := newShip(t).local()
	b.expect(200, state, "")
	b.expect(200, whoAmI, "", `"commands":[]`, `"has_accounts":false`, "nh3guard user add")
	b.expect(401, commands, silence, "nh3guard user add")
	b.expect(401, logIn, loginBody("admin", "admin"), "nh3guard user add")
	b.expect(401, enrol, `{"token":""}`, "nh3guard user add")
}

func TestLoggingInAndOut(t *testing.T) {
	s := newShip(t)
	s.addPerson("Åse", accounts.Engineer)
	b := s.remote()
	b.expect(401, logIn, loginBody("Åse", "wrong"), "name or the password")
	b.expect(401, logIn, loginBody(password, ""), "name or the password")
	b.expect(200, logIn, loginBody("åse", password), `"actor":"Åse"`, `"role":"engineer"`)
	cookie := b.cookies["nh3guard_login"]
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode {
		t.Errorf("the cookie is %v", cookie)
	}
	b.expect(200, state, "")
	b.expect(200, "DELETE /api/v1/session", "", `"role":"anyone"`)
	b.cookies[cookie.Name] = cookie // a copy is of no use afterwards
	b.expect(401, state, "")

	var logged []string
	for _, event := range s.logged() {
		logged = append(logged, string(event.Kind)+" "+event.Actor)
		if strings.Contains(event.Text, password) {
			t.Errorf("a password was logged: %s", event.Text)
		}
	}
	refused := "login_refused anonymous at 192.0.2.77"
	if want := []string{refused, refused, "logged_in Åse", "logged_out Åse"}; !slices.Equal(logged, want) {
		t.Errorf("logged %q", logged)
	}
}

func TestAStationIsEnrolledOnceAndOutlastsARestart(t *testing.T) {
	s := newShip(t)
	typed := strings.ToLower(strings.ReplaceAll(s.addStation("ecr", accounts.Crew), "-", " "))
	b := s.remote()
	b.expect(200, enrol, `{"token":"`+typed+`"}`, `"station":"ecr"`)

	b.Server = New(Options{Vessel: example.Vessel(t, "trawler"), Controller: s.loop, DataDir: s.dir})
	b.expect(200, commands, reset)
	if renewed := b.call(whoAmI, "").Result().Cookies(); len(renewed) != 1 || renewed[0].MaxAge < 365*24*3600 {
		t.Errorf("a visit set %v", renewed)
	}
	b.expect(401, logIn, loginBody("ecr", typed)) // a token is not a password
}

func TestAPersonAtAStationAddsToItsRights(t *testing.T) {
	s := newShip(t)
	s.addPerson("chief", accounts.Engineer)
	s.addPerson("mate", accounts.Bridge)
	b := s.remote()
	b.expect(200, enrol, `{"token":"`+s.addStation("ecr", accounts.Crew)+`"}`)
	b.logIn("chief").expect(200, whoAmI, "", `"actor":"chief at ecr"`, `"role":"engineer"`)
	b.logIn("mate").expect(200, whoAmI, "", `"actor":"mate at ecr"`, `"role":"crew"`)
	b.expect(200, "DELETE /api/v1/session", "", `"actor":"ecr"`, `"role":"crew"`)
}

func TestFailedLoginsLockOutOnlyThatAddressesPasswords(t *testing.T) {
	s := newShip(t)
	s.addPerson("chief", accounts.Engineer)
	token, b := s.addStation("ecr", accounts.Crew), s.remote()
	testkit.Eventually(t, "a lock-out", func() bool { return b.call(logIn, loginBody("chief", "wrong")).Code == 429 })
	if reply := b.call(logIn, loginBody("chief", password)); reply.Code != 429 || reply.Header().Get("Retry-After") == "" {
		t.Errorf("got %d %v", reply.Code, reply.Header())
	}
	b.expect(200, enrol, `{"token":"`+token+`"}`)
	b.expect(200, commands, reset)
	s.browser("192.0.2.78:1").logIn("chief")
}

func TestRemovalTakesEffectAtOnceAndEndsStreams(t *testing.T) {
	s := newShip(t)
	s.addPerson("chief", accounts.Engineer)
	token := s.addStation("ecr", accounts.Crew)
	onLoopback := s.local().withToken(token).open("/api/v1/stream")
	for name, b := range map[string]*browser{"chief": s.remote().logIn("chief"), "ecr": s.remote().withToken(token)} {
		stream := b.open("/api/v1/stream")
		must(t, accounts.Remove(s.dir, name))
		s.addPerson(name, accounts.Engineer) // another account, though it has the name
		b.expect(401, commands, silence)
		stream.await("event: session")
		stream.await("")
	}
	onLoopback.await("event: session")
	onLoopback.await(`"vessel"`)
}

func TestADamagedAccountsFileMeansViewOnlyUntilItIsMended(t *testing.T) {
	s := newShip(t)
	b := s.remote().withToken(s.addStation("ecr", accounts.Crew))
	b.expect(200, commands, reset)
	path := filepath.Join(s.dir, "accounts.json")
	whole, err := os.ReadFile(path)
	must(t, errors.Join(err, os.WriteFile(path, whole[:len(whole)/2], 0o600)))

	b.expect(403, commands, reset, "accounts.json is damaged", "restore it")
	s.local().expect(401, logIn, loginBody("chief", password), "is damaged")
	b.expect(200, whoAmI, "", `"role":"viewer"`, "is damaged")
	b.expect(200, state, "")
	testkit.Eventually(t, "the damage to be logged", func() bool {
		return slices.ContainsFunc(s.loop.Events(), func(e logic.Event) bool { return e.Kind == eventAccountsUnusable })
	})
	must(t, os.WriteFile(path, whole, 0o600))
	b.expect(200, commands, reset)
}

func TestALoginEndsAfterItsLastCommand(t *testing.T) {
	chief := accounts.Account{Name: "chief", PasswordHash: "hash"}
	for atStation, life := range map[bool]time.Duration{false: 12 * time.Hour, true: 30 * time.Minute} {
		l, start := newLogins(), time.Now()
		id := l.begin(chief, atStation, start)
		used := start.Add(life - 1)
		l.renew(id, used)
		l.renew(id, used.Add(life)) // too late
		_, justBefore := l.find(id, accounts.List{chief}, used.Add(life-1))
		_, atTheEnd := l.find(id, accounts.List{chief}, used.Add(life))
		if !justBefore || atTheEnd {
			t.Errorf("a life of %v: %v just before its end, and %v at it", life, justBefore, atTheEnd)
		}
	}
}

func TestOnePersonsLoginsAreBoundedAndEndNobodyElses(t *testing.T) {
	l, now := newLogins(), time.Now()
	chief := l.begin(accounts.Account{Name: "chief"}, false, now)
	for i := range 100 {
		l.begin(accounts.Account{Name: "script"}, false, now.Add(time.Duration(i)))
	}
	if _, kept := l.byID[chief]; !kept || len(l.byID) != maxLoginsEach+1 {
		t.Errorf("%d logins; the chief's kept: %v", len(l.byID), kept)
	}
}

func TestAnAddressGetsFiveGuessesAndThenOneInEachInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, from := newAttempts(), netip.MustParseAddr("192.0.2.1")
		guesses := func() (count int) {
			for a.try(t.Context(), from, func() bool { return false }) == errWrongPassword {
				count++
			}
			return count
		}
		for range 20 {
			must(t, a.try(t.Context(), from, func() bool { return true })) // right ones are not counted
		}
		first := guesses()
		time.Sleep(attemptInterval + time.Millisecond)
		if later := guesses(); first != 5 || later != 1 {
			t.Errorf("%d guesses, then %d", first, later)
		}
	})
}

func TestPasswordChecksTakeHalfACoreAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, start := newAttempts(), time.Now()
		var checks atomic.Int64
		var callers sync.WaitGroup
		for i := range 100 {
			callers.Go(func() {
				_ = a.try(t.Context(), netip.MustParseAddr(fmt.Sprint("192.0.2.", i)), func() bool {
					checks.Add(1)
					time.Sleep(time.Second)
					return false
				})
			})
		}
		callers.Wait()
		if took := time.Since(start); checks.Load() != maxWaitingAttempts || took != (2*maxWaitingAttempts-1)*time.Second {
			t.Errorf("%d checks of a second each in %v", checks.Load(), took)
		}
	})
}

func TestChangesOfAccountAreLogged(t *testing.T) {
	s := newShip(t)
	await := func(text string) {
		testkit.Eventually(t, text, func() bool {
			return slices.ContainsFunc(s.loop.Events(), func(e logic.Event) bool { return e.Text == text })
		})
	}
	s.addStation("ecr", accounts.Crew)
	await("Account ecr, with the crew role, was added.")
	s.addPerson("chief", accounts.Engineer)
	must(t, accounts.Remove(s.dir, "ecr"))
	await("Account ecr, with the crew role, was removed.")
	if events := s.loop.Events(); len(events) > 3 {
		t.Errorf("logged %+v", events)
	}
}
