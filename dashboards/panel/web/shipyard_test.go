//go:build browser

package web_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/dashboards/mqtt"
	"nh3guard/dashboards/panel"
	"nh3guard/internal/accounts"
	"nh3guard/internal/app"
	"nh3guard/internal/simulator"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// shipyard lets the scripts in browser/ start controllers and meddle with their plants.
type shipyard struct {
	t     *testing.T
	mutex sync.Mutex
	ships map[string]*ship
}

// order is what a script asks for. See browser/ship.js.
type order struct {
	Do, Ship       string
	Edits          [][2]string // replacements in the example trawler's file
	Demo, Withhold bool
	Files          map[string]string // beside the vessel file
	Tag            string
	Value          float64
	Name, Password string
	Role           accounts.Role
}

type ship struct {
	options      app.Options
	plant        *simulator.Plant
	running      *app.App
	stopRepeater func()
}

func newShipyard(t *testing.T) *shipyard {
	return &shipyard{t: t, ships: map[string]*ship{}}
}

func (y *shipyard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var o order
	var answer string
	err := json.NewDecoder(r.Body).Decode(&o)
	if err == nil {
		answer, err = y.carryOut(o)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	fmt.Fprint(w, answer)
}

func (y *shipyard) carryOut(o order) (string, error) {
	y.mutex.Lock()
	s := y.ships[o.Ship]
	if s == nil {
		s = &ship{}
		y.ships[o.Ship] = s
	}
	y.mutex.Unlock()

	switch o.Do {
	case "launch":
		return s.launch(y.t, o)
	case "start":
		return s.start()
	case "stop":
		return "", s.stop()
	case "scrap":
		return "", s.scrap()
	case "repeat":
		return s.repeat(y.t)
	case "hold":
		return "", s.plant.Hold(o.Tag, o.Value)
	case "fail":
		return "", s.plant.FailDetector(o.Tag, true)
	case "offline":
		return "", s.plant.Offline(o.Tag, true)
	case "jam":
		return "", s.plant.Jam(o.Tag, true)
	case "cut":
		return "", s.plant.Cut(o.Tag, true)
	case "restore":
		s.plant.Restore()
		return "", nil
	case "inject":
		return "", s.test(logic.Command{Kind: logic.Test, Tag: o.Tag, PPM: o.Value, Withhold: o.Withhold})
	case "starve":
		return "", s.test(logic.Command{Kind: logic.TestWatchdog, Tag: o.Tag})
	case "enlist":
		return s.enlist(o)
	case "dismiss":
		return "", accounts.Remove(s.options.DataDir, o.Name)
	}
	return "", fmt.Errorf("there is no order %q", o.Do)
}

func (s *ship) launch(t *testing.T, o order) (string, error) {
	example, _ := config.Example("trawler")
	text := string(example)
	for _, edit := range o.Edits {
		if !strings.Contains(text, edit[0]) {
			return "", fmt.Errorf("the example trawler has no %q", edit[0])
		}
		text = strings.Replace(text, edit[0], edit[1], 1)
	}
	dir := t.TempDir()
	for name, content := range o.Files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			return "", err
		}
	}
	vessel, err := config.Parse(filepath.Join(dir, "trawler.yaml"), []byte(text))
	if err != nil {
		return "", err
	}
	vessel.MQTT.Listen = testkit.FreeAddr(t)
	if s.plant, err = simulator.Start(vessel, simulator.Options{}); err != nil {
		return "", err
	}
	s.options = app.Options{Vessel: s.plant.Vessel(), DataDir: t.TempDir(), Listen: testkit.FreeAddr(t)}
	if o.Demo {
		s.options.Simulator = s.plant
	}
	return s.start()
}

func (s *ship) start() (url string, err error) {
	if s.running, err = app.Start(context.Background(), s.options); err != nil {
		return "", err
	}
	return s.running.URL, nil
}

func (s *ship) stop() error {
	running := s.running
	if s.running = nil; running == nil {
		return nil
	}
	return running.Close()
}

func (s *ship) scrap() error {
	if s.stopRepeater != nil {
		s.stopRepeater()
	}
	return errors.Join(s.stop(), s.plant.Close())
}

// repeat starts a repeater on the ship's broker, and returns its URL.
func (s *ship) repeat(t *testing.T) (string, error) {
	endpoint, err := mqtt.Remote(config.MQTT{Broker: s.running.BrokerURL})
	if err != nil {
		return "", err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	quiet := slog.New(slog.DiscardHandler)
	watcher := mqtt.NewWatcher(endpoint, mqtt.WatchOptions{Log: quiet})
	server := panel.NewRepeater(panel.RepeaterOptions{Watcher: watcher, Log: quiet})
	ctx, cancel := context.WithCancel(t.Context())
	var parts sync.WaitGroup
	// A part that fails leaves the pages without news, which the script then reports.
	parts.Go(func() { _ = watcher.Run(ctx) })
	parts.Go(func() { _ = server.Serve(ctx, listener) })
	s.stopRepeater = func() { cancel(); parts.Wait() }
	return "http://" + listener.Addr().String(), nil
}

func (s *ship) test(command logic.Command) error {
	command.Actor, command.For = "surveyor", 2*time.Minute
	outcome, err := s.running.Controller.Command(context.Background(), command)
	if err == nil && !outcome.Granted {
		err = errors.New(strings.Join(outcome.Refusals, " "))
	}
	return err
}

// enlist adds a person or, without a password, a station, whose token it returns.
func (s *ship) enlist(o order) (token string, err error) {
	var account accounts.Account
	if o.Password == "" {
		account, token, err = accounts.NewStation(o.Name, o.Role)
	} else {
		account, err = accounts.NewPerson(o.Name, o.Role, o.Password)
	}
	if err != nil {
		return "", err
	}
	return token, accounts.Add(s.options.DataDir, account)
}
