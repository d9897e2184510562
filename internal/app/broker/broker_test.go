package broker

import (
	"crypto/tls"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

var ok = testkit.Must

// lines is text that goroutines add to.
type lines struct {
	mu   sync.Mutex
	list []string
}

func (l *lines) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.list = append(l.list, string(line))
	return len(line), nil
}

func (l *lines) all() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.list)
}

func (l *lines) await(t *testing.T, line string) {
	t.Helper()
	testkit.Eventually(t, line, func() bool { return slices.Contains(l.all(), line) })
}

func start(t *testing.T, settings config.MQTT, dir string) (*Broker, *lines) {
	t.Helper()
	if settings.Listen == "" {
		settings.Listen = "127.0.0.1:0"
	}
	logged := new(lines)
	b, err := Start(settings, dir, slog.New(slog.NewTextHandler(logged, &slog.HandlerOptions{Level: slog.LevelDebug})))
	ok(t, err)
	t.Cleanup(func() { b.Close() })
	return b, logged
}

func awaitUp(t *testing.T, b *Broker) {
	t.Helper()
	testkit.Eventually(t, "the broker", func() bool { return b.Fault() == nil })
}

func awaitDown(t *testing.T, b *Broker, text string) {
	t.Helper()
	testkit.Eventually(t, "a fault that says "+text, func() bool { return strings.Contains(fmt.Sprint(b.Fault()), text) })
}

func finish(token paho.Token) error {
	if !token.WaitTimeout(time.Minute) {
		return os.ErrDeadlineExceeded
	}
	return token.Error()
}

func connect(t *testing.T, options *paho.ClientOptions) (paho.Client, error) {
	client := paho.NewClient(options.SetAutoReconnect(false).SetProtocolVersion(4))
	t.Cleanup(func() { client.Disconnect(100) })
	return client, finish(client.Connect())
}

func asController(t *testing.T, b *Broker) paho.Client {
	t.Helper()
	conn, username, password, err := b.Dial(t.Context())
	ok(t, err)
	client, err := connect(t, paho.NewClientOptions().AddBroker(b.URL()).SetUsername(username).SetPassword(password).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return conn, nil }))
	ok(t, err)
	return client
}

// subscribe gathers the first few bytes of every message, in a lasting session.
func subscribe(t *testing.T, options *paho.ClientOptions, id string) (paho.Client, *lines) {
	t.Helper()
	got := new(lines)
	client, err := connect(t, options.SetClientID(id).SetCleanSession(false).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { fmt.Fprintf(got, "%.10s", m.Payload()) }))
	ok(t, err)
	ok(t, finish(client.Subscribe("nh3guard/#", 1, nil)))
	return client, got
}

func anonymous(b *Broker) *paho.ClientOptions { return paho.NewClientOptions().AddBroker(b.URL()) }

func publish(t *testing.T, client paho.Client, payload string) {
	t.Helper()
	ok(t, finish(client.Publish("nh3guard/trawler/events", 1, false, payload)))
}

func TestAnyoneOnLoopbackReadsAndOnlyTheControllerPublishes(t *testing.T) {
	t.Parallel()
	b, _ := start(t, config.MQTT{}, t.TempDir())
	awaitUp(t, b)
	_, got := subscribe(t, anonymous(b), "first")
	stranger, err := connect(t, anonymous(b))
	ok(t, err)
	ok(t, finish(stranger.Publish("nh3guard/trawler/state", 1, true, "forged")))
	_, late := subscribe(t, anonymous(b), "late")
	publish(t, asController(t, b), "real")
	for _, received := range []*lines{got, late} {
		if received.await(t, "real"); len(received.all()) != 1 {
			t.Errorf("received %q", received.all())
		}
	}
}

func TestOffLoopbackALoginIsRequired(t *testing.T) {
	t.Parallel()
	for _, listen := range []string{":1883", "0.0.0.0:1883", "192.0.2.1:1883", "[::]:1883"} {
		if _, err := Start(config.MQTT{Listen: listen}, t.TempDir(), nil); err == nil || !strings.Contains(err.Error(), "needs a login") {
			t.Errorf("%s: %v", listen, err)
		}
	}
}

func TestTheReadersLoginOverTLS(t *testing.T) {
	t.Parallel()
	const password = "herring-and-mackerel"
	dir := t.TempDir()
	pair, roots := testkit.Certificate(t)
	login := config.Login{Username: "bridge", PasswordFile: filepath.Join(dir, "password")}
	b, logged := start(t, config.MQTT{Reader: login, TLS: config.KeyPair(pair)}, dir)
	awaitDown(t, b, "password_file")
	ok(t, os.WriteFile(login.PasswordFile, []byte("\n"), 0o600))
	awaitDown(t, b, "is empty")
	ok(t, os.WriteFile(login.PasswordFile, []byte(password+"\n"), 0o600))
	awaitUp(t, b)

	as := func(username, password string) *paho.ClientOptions {
		return anonymous(b).SetTLSConfig(&tls.Config{RootCAs: roots}).SetUsername(username).SetPassword(password)
	}
	for _, wrong := range []account{{}, {"bridge", ""}, {"bridge", password + "s"}, {b.controller.username, password}} {
		if _, err := connect(t, as(wrong.username, wrong.password)); err == nil {
			t.Errorf("%v was let in", wrong)
		}
	}
	reader, got := subscribe(t, as("bridge", password), "bridge")
	publish(t, reader, "forged")
	publish(t, asController(t, b), "real")
	if got.await(t, "real"); len(got.all()) != 1 {
		t.Errorf("received %q", got.all())
	}
	if said := strings.Join(logged.all(), "") + b.URL(); strings.Contains(said, password) || strings.Contains(said, b.controller.password) {
		t.Errorf("a password was logged:\n%s", said)
	}
}

func TestABusyPortIsAFaultAndIsTriedAgain(t *testing.T) {
	t.Parallel()
	squatter, err := net.Listen("tcp", "127.0.0.1:0")
	ok(t, err)
	defer squatter.Close()
	b, _ := start(t, config.MQTT{Listen: squatter.Addr().String()}, t.TempDir())
	awaitDown(t, b, "change mqtt.listen")
	if _, _, _, err := b.Dial(t.Context()); err == nil {
		t.Error("the controller was sent to another program")
	}
	squatter.Close()
	awaitUp(t, b)
	publish(t, asController(t, b), "real")
}

func TestASessionOutlastsRestarts(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	away, _ := subscribe(t, anonymous(b), "shore")
	away.Disconnect(1000)
	for _, payload := range []string{"first", "second"} {
		publish(t, asController(t, b), payload)
		ok(t, b.Close())
		var logged *lines
		b, logged = start(t, config.MQTT{}, dir)
		if awaitUp(t, b); strings.Contains(strings.Join(logged.all(), ""), "ERROR") {
			t.Errorf("a healthy restart logged %s", logged.all())
		}
	}
	_, got := subscribe(t, anonymous(b), "shore")
	if got.await(t, "second"); got.all()[0] != "first" {
		t.Errorf("received %q", got.all())
	}
}

func eachFile(t *testing.T, dir string, visit func(path string, size int64)) {
	ok(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return nil // the server deletes files as it goes
		}
		if info, err := entry.Info(); err == nil && !entry.IsDir() {
			visit(path, info.Size())
		}
		return nil
	}))
}

func TestASubscriberThatNeverReturnsCannotFillTheStore(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	away, _ := subscribe(t, anonymous(b), "shore")
	away.Disconnect(1000)
	controller, mebibyte := asController(t, b), strings.Repeat("x", 1<<20)
	for range maxStoreBytes>>20 + 16 {
		publish(t, controller, mebibyte)
	}
	var total int64
	if eachFile(t, dir, func(_ string, size int64) { total += size }); total > maxStoreBytes || total < maxQueuedBytes/2 {
		t.Errorf("the store takes %d bytes", total)
	}
}

func TestRetainedMessagesStayOffTheDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	controller := asController(t, b)
	controller.Publish("nh3guard/trawler/state", 0, true, "a retained state")
	publish(t, controller, "after it")
	_, got := subscribe(t, anonymous(b), "late")
	got.await(t, "a retained")
	ok(t, b.Close())
	eachFile(t, dir, func(path string, _ int64) {
		if content, _ := os.ReadFile(path); strings.Contains(string(content), "a retained state") {
			t.Errorf("it is in %s", path)
		}
	})
}

func TestADamagedStoreIsSetAside(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	subscribe(t, anonymous(b), "shore")
	ok(t, b.Close())
	eachFile(t, dir, func(path string, size int64) { ok(t, os.WriteFile(path, make([]byte, size), 0o600)) })

	b, _ = start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	_, got := subscribe(t, anonymous(b), "shore")
	publish(t, asController(t, b), "real")
	got.await(t, "real")
	if kept, _ := filepath.Glob(filepath.Join(dir, "broker.damaged-*")); len(kept) != 1 {
		t.Errorf("set aside: %v", kept)
	}
}

func TestStoppingWhileTheFirstClientConnectsIsNoFailure(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	connecting := paho.NewClient(anonymous(b).SetAutoReconnect(false).SetProtocolVersion(4)).Connect()
	// The server makes this stream early in the first connection, which lasts only milliseconds.
	sessions := filepath.Join(dir, "broker", "jetstream", "$G", "streams", "$MQTT_sess")
	for deadline := time.Now().Add(time.Minute); ; runtime.Gosched() {
		if _, err := os.Stat(sessions); err == nil {
			break
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
	ok(t, b.Close())
	<-connecting.Done()
}
