//go:build integration

package main_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/nodeplc"
	"nh3guard/logic"
)

// installation is the built binary and the example trawler, between node-opcua and Mosquitto.
type installation struct {
	t                        *testing.T
	binary, file, data, http string
	plc                      *nodeplc.PLC
	controller               *exec.Cmd
	writes                   []nodeplc.Write

	mu       sync.Mutex
	messages map[string][]string // by the topic's end
}

var must = testkit.Must

func install(t *testing.T, binary string, options nodeplc.Options) *installation {
	t.Parallel()
	dir := t.TempDir()
	in := &installation{t: t, binary: binary, file: filepath.Join(dir, "vessel.yaml"), data: filepath.Join(dir, "data"), messages: map[string][]string{}}
	text, _ := config.Example("trawler")
	must(t, os.WriteFile(in.file, text, 0o644))
	vessel, err := config.Load(in.file)
	must(t, err)
	options.Dir = dir
	in.plc, err = nodeplc.Start(vessel, options)
	must(t, err)
	t.Cleanup(in.plc.Close)

	in.edit(vessel.Links[0].Endpoint, in.plc.Endpoint)
	in.edit("broker: embedded", "broker: "+in.startMosquitto())
	in.edit("clear_after: 5s", "clear_after: 200ms")
	// A busy machine must raise no alarm.
	in.edit("timeout: 1s", "timeout: 3s")
	in.edit("within: 2s", "within: 30s")
	in.edit("escalate_after: 2m", "escalate_after: 5m")
	return in
}

func (in *installation) edit(old, replacement string) {
	text, err := os.ReadFile(in.file)
	if err != nil || !bytes.Contains(text, []byte(old)) {
		in.t.Fatalf("no %q in the vessel file: %v", old, err)
	}
	must(in.t, os.WriteFile(in.file, bytes.ReplaceAll(text, []byte(old), []byte(replacement)), 0o644))
}

func (in *installation) spawnController() *exec.Cmd {
	var said bytes.Buffer
	cmd := exec.Command(in.binary, "run", "--config", in.file, "--data", in.data, "--listen", in.http)
	cmd.Stderr = &said
	must(in.t, cmd.Start())
	in.t.Cleanup(func() {
		cmd.Process.Kill()
		cmd.Wait()
		if in.t.Failed() {
			in.t.Logf("the controller said:\n%s", &said)
		}
	})
	return cmd
}

// startMosquitto starts a broker, subscribes to the vessel, and returns the broker's URL.
func (in *installation) startMosquitto() string {
	url := testkit.StartMosquitto(in.t).URL()

	const prefix = "nh3guard/trawler/"
	client := paho.NewClient(paho.NewClientOptions().AddBroker(url))
	done := func(token paho.Token) bool { return token.WaitTimeout(time.Minute) && token.Error() == nil }
	if !done(client.Connect()) {
		in.t.Fatal("could not connect")
	}
	in.t.Cleanup(func() { client.Disconnect(0) })
	if !done(client.Subscribe(prefix+"#", 1, func(_ paho.Client, message paho.Message) {
		in.mu.Lock()
		defer in.mu.Unlock()
		topic := strings.TrimPrefix(message.Topic(), prefix)
		in.messages[topic] = append(in.messages[topic], string(message.Payload()))
	})) {
		in.t.Fatal("could not subscribe")
	}
	return url
}

// start runs the controller, and waits until it feeds the watchdog and is online.
func (in *installation) start() {
	in.t.Helper()
	in.http = testkit.FreeAddr(in.t)
	before := in.toggles()
	in.controller = in.spawnController()
	testkit.Eventually(in.t, "the watchdog", func() bool { return in.toggles() > before })
	in.status("online")
}

func (in *installation) stop(signal os.Signal) (exitCode int) {
	in.t.Helper()
	must(in.t, in.controller.Process.Signal(signal))
	in.controller.Wait()
	in.status("offline")
	return in.controller.ProcessState.ExitCode()
}

func (in *installation) command(args ...string) (exitCode int, printed string) {
	cmd := exec.Command(in.binary, args...)
	out, _ := cmd.Output()
	return cmd.ProcessState.ExitCode(), string(out)
}

func (in *installation) published(topic string) []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.messages[topic])
}

func (in *installation) status(want string) {
	in.t.Helper()
	testkit.Eventually(in.t, "the status "+want, func() bool {
		all := in.published("status")
		return len(all) > 0 && all[len(all)-1] == want
	})
}

// shows waits until the HTTP interface's state is so.
func (in *installation) shows(what string, holds func(logic.View) bool) {
	in.t.Helper()
	testkit.Eventually(in.t, what, func() bool {
		response, err := (&http.Client{Timeout: time.Minute}).Get("http://" + in.http + "/api/v1/state")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		var view logic.View
		must(in.t, json.NewDecoder(response.Body).Decode(&view))
		return holds(view)
	})
}

// written returns every write that has reached the PLC.
func (in *installation) written() []nodeplc.Write {
	record, err := in.plc.Take()
	must(in.t, err)
	in.writes = append(in.writes, record.Writes...)
	return slices.Clone(in.writes)
}

func isWatchdog(w nodeplc.Write) bool { return w.Tag == nodeplc.WatchdogTag }

func (in *installation) outputWrites() []nodeplc.Write {
	return slices.DeleteFunc(in.written(), isWatchdog)
}

func (in *installation) toggles() int {
	return len(slices.DeleteFunc(in.written(), func(w nodeplc.Write) bool { return !isWatchdog(w) }))
}

// set changes a point, and returns when the controller has had time to act on it:
// a second poll begins only after the first has been through the logic.
func (in *installation) set(tag string, value float64) {
	in.t.Helper()
	must(in.t, in.plc.TimePolls(tag))
	must(in.t, in.plc.Set(tag, value))
	in.written()
	polls := 0
	testkit.Eventually(in.t, tag+" to be polled", func() bool {
		record, err := in.plc.Take()
		must(in.t, err)
		in.writes, polls = append(in.writes, record.Writes...), polls+len(record.Polls)
		return polls >= 4
	})
}

func (in *installation) press(tag string) {
	in.set(tag, 1)
	in.set(tag, 0)
}

// only waits until exactly these outputs act.
func (in *installation) only(tags ...string) {
	in.t.Helper()
	want := strings.Fields(strings.Join(tags, " "))
	slices.Sort(want)
	var acting []string
	defer func() {
		if in.t.Failed() {
			in.t.Logf("acting: %v", acting)
		}
	}()
	testkit.Eventually(in.t, fmt.Sprint("only ", want), func() bool {
		var err error
		acting, err = in.plc.Acting()
		must(in.t, err)
		return slices.Equal(acting, want)
	})
}
