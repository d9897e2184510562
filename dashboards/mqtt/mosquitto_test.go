//go:build integration

package mqtt

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	ok(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestMosquittoOverTLSWithCredentials(t *testing.T) {
	t.Parallel()
	const password = "herring-and-mackerel"
	server, _ := testkit.Certificate(t)
	client, _ := testkit.Certificate(t)
	passwords := writeFile(t, "trawler:"+password+"\n")
	ok(t, exec.Command("mosquitto_passwd", "-U", passwords).Run())
	m := testkit.StartMosquitto(t, "password_file "+passwords, "certfile "+server.CertFile, "keyfile "+server.KeyFile,
		"cafile "+client.CertFile, "require_certificate true")
	right := config.MQTT{
		Broker: "mqtts://" + m.Addr, CAFile: server.CertFile, TLS: config.KeyPair(client),
		Login: config.Login{Username: "trawler", PasswordFile: writeFile(t, password+"\n")},
	}
	sub := subscribe(t, remoteAt(t, right))
	newShip(t, remoteAt(t, right), t.TempDir(), snapshotOf("trawler")).log(5)
	sub.awaitEvents(t, "trawler", 5)
	awaitLive(t, watch(t, remoteAt(t, right)), "trawler", true)

	for _, c := range []struct {
		want  string
		spoil func(*config.MQTT)
	}{
		{"not Authorized", func(s *config.MQTT) { s.Login.PasswordFile = writeFile(t, password+"s") }},
		{"not Authorized", func(s *config.MQTT) { s.Login = config.Login{} }},
		{"password_file", func(s *config.MQTT) { s.Login.PasswordFile += ".absent" }},
		{"unknown authority", func(s *config.MQTT) { s.CAFile = client.CertFile }},
		{"unknown authority", func(s *config.MQTT) { s.CAFile = "" }},
		{"holds no certificate", func(s *config.MQTT) { s.CAFile = s.Login.PasswordFile }},
		{"match localhost", func(s *config.MQTT) { s.Broker = strings.Replace(s.Broker, "127.0.0.1", "localhost", 1) }},
		{"network Error", func(s *config.MQTT) { s.TLS = config.KeyPair{} }},
	} {
		wrong := right
		c.spoil(&wrong)
		s, err := newLink(remoteAt(t, wrong), nil).connect(t.Context(), New("seiner", nil, nil, nil, nil).prepare)
		if err == nil {
			s.close()
		}
		if text := fmt.Sprint(err); !strings.Contains(text, c.want) || strings.Contains(text, password) {
			t.Errorf("%+v: got %q, want %q", wrong, text, c.want)
		}
	}
}

func TestMosquittoRestartedAndFrozen(t *testing.T) {
	t.Parallel()
	m := testkit.StartMosquitto(t)
	endpoint := remoteAt(t, config.MQTT{Broker: m.URL()})
	sub, w := subscribe(t, endpoint), watch(t, endpoint)
	s := newShip(t, endpoint, t.TempDir(), snapshotOf("trawler", "hold"))
	logged := uint64(0)
	for _, outage := range []struct{ begin, end func() }{{m.Stop, m.Start}, {m.Freeze, m.Thaw}} {
		awaitLive(t, w, "trawler", true)
		outage.begin()
		s.log(2000)
		logged += 2000
		s.awaitFault(t, true)
		awaitLive(t, w, "trawler", false)
		outage.end()
		sub.awaitEvents(t, "trawler", logged)
		s.awaitFault(t, false)
	}
	awaitLive(t, w, "trawler", true)
}

// bridgeLines returns the bridge that docs/fleet.md shows, without its TLS and login.
// It forwards the state on that topic.
func bridgeLines(t *testing.T, vessel, shore, topic string) []string {
	page, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "fleet.md"))
	ok(t, err)
	block := regexp.MustCompile("(?s)\nconnection shore\n.*?\n```").Find(page)
	if block == nil {
		t.Fatal("docs/fleet.md shows no bridge")
	}
	text := regexp.MustCompile("(?m)^(bridge_cafile|remote_username|remote_password|```).*$").ReplaceAllString(string(block), "")
	text = strings.NewReplacer("trawler", vessel, "/compact", "/"+topic, "shore.example:8883", shore).Replace(text)
	return []string{"allow_anonymous true", text}
}

func TestMosquittoWithTwoControllersOfOneID(t *testing.T) {
	t.Parallel()
	endpoint := remoteAt(t, config.MQTT{Broker: testkit.StartMosquitto(t).URL()})
	testTwins(t, endpoint, endpoint)
}

// slowLink relays to target at 64 kbit/s, and returns its own address.
func slowLink(t *testing.T, target string) string {
	const bytesPerSecond, chunk = 8000, 400
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ok(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", target)
			if err != nil {
				near.Close()
				continue
			}
			context.AfterFunc(t.Context(), func() { near.Close(); far.Close() })
			go io.Copy(near, far)
			go func() {
				for buffer := make([]byte, chunk); ; {
					n, err := near.Read(buffer)
					time.Sleep(time.Duration(n) * time.Second / bytesPerSecond)
					if _, failed := far.Write(buffer[:n]); err != nil || failed != nil {
						far.Close()
						return
					}
				}
			}()
		}
	}()
	return listener.Addr().String()
}

func TestAShutdownOverASlowLink(t *testing.T) {
	t.Parallel()
	for _, topic := range []string{stateTopic, compactTopic} {
		t.Run("a bridge of "+topic, func(t *testing.T) {
			t.Parallel()
			shore := testkit.StartMosquitto(t)
			w := watch(t, remoteAt(t, config.MQTT{Broker: shore.URL()}))
			aboard := testkit.StartMosquitto(t, bridgeLines(t, "trawler", slowLink(t, shore.Addr), topic)...)
			s := newShip(t, remoteAt(t, config.MQTT{Broker: aboard.URL()}), t.TempDir(), trawlerAtRest(t), func(p *Publisher) { p.Compact = time.Second })
			awaitContact(t, w, Contact{Live: topic == compactTopic, Behind: topic == stateTopic})

			s.source.change(func(next *controller.Snapshot) {
				next.Level, next.Revision, next.Alarms = logic.LevelShutdown, 1, []logic.Alarm{{ID: "gas_shutdown:AT-301"}}
			})
			vessel, _ := w.Vessel("trawler")
			testkit.Eventually(t, "the shutdown to arrive", func() bool {
				if topic == stateTopic && vessel.Live() {
					t.Fatal("live, over a link that cannot keep pace")
				}
				got, _ := vessel.Latest()
				return got.Level == logic.LevelShutdown
			})
		})
	}
}

func TestTwoVesselsJoinedAshoreThroughACutLink(t *testing.T) {
	t.Parallel()
	shore := testkit.StartMosquitto(t)
	office := remoteAt(t, config.MQTT{Broker: shore.URL()})
	sub, w := subscribe(t, office), watch(t, office)
	launch := func(id string) (*ship, *testkit.Relay) {
		satellite := testkit.NewRelay(t, shore.Addr)
		aboard := testkit.StartMosquitto(t, bridgeLines(t, id, satellite.Addr, stateTopic)...)
		s := newShip(t, remoteAt(t, config.MQTT{Broker: aboard.URL()}), t.TempDir(), snapshotOf(id, "hold"))
		awaitLive(t, w, id, true)
		s.log(10)
		sub.awaitEvents(t, id, 10)
		return s, satellite
	}
	trawler, satellite := launch("trawler")
	seiner, _ := launch("seiner")

	satellite.Cut()
	awaitLive(t, w, "trawler", false)
	trawler.log(2000)
	seiner.log(5)
	sub.awaitEvents(t, "seiner", 15)
	awaitLive(t, w, "seiner", true)
	trawler.awaitFault(t, false) // aboard, nothing is wrong
	satellite.Mend()
	sub.awaitEvents(t, "trawler", 2010)
	vessel := awaitLive(t, w, "trawler", true)

	// The controller hangs while the link is down, so the bridge forwards its last state as news.
	satellite.Cut()
	awaitLive(t, w, "trawler", false)
	trawler.source.stall(true)
	before, _ := vessel.Latest()
	trawler.log(1)
	satellite.Mend()
	sub.awaitEvents(t, "trawler", 2011)
	testkit.Eventually(t, "the old state", func() bool { now, _ := vessel.Latest(); return now != before })
	if vessel.Live() {
		t.Error("a dead controller looks live")
	}
}
