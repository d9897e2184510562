package app

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"nh3guard/dashboards/bridge"
	"nh3guard/dashboards/panel"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/commissioning/survey/surveyapi"
	"nh3guard/internal/simulator/simulatorapi"
	"nh3guard/logic"
)

// URLFile is the file in the data folder that holds the panel's URL while the controller runs.
const URLFile = "url"

func (a *App) startBridge() {
	if settings := a.options.Vessel.Bridge; bridge.Configured(settings) {
		if a.options.Side == logic.SideB {
			settings.Source = nextSource(settings.Source)
		}
		a.supervise(a.displays, "bridge alerts", bridge.New(settings, a.Controller).Run)
	}
}

// nextSource gives side b a name of its own, or the bridge would mix the two sides' revision counts.
func nextSource(source string) string {
	talker := strings.TrimRight(source, "0123456789")
	number, _ := strconv.Atoi(source[len(talker):]) // the vessel file has checked it
	return fmt.Sprintf("%s%04d", talker, number%9998+1)
}

func (a *App) startPanel() {
	var demo api.Service
	if a.options.Simulator != nil {
		demo = simulatorapi.New(a.options.Simulator)
	}
	server := panel.New(panel.Options{
		Vessel: a.options.Vessel, Controller: a.Controller, Store: a.Store, DataDir: a.options.DataDir,
		Log: a.log, Demo: demo, Survey: surveyapi.New(a.Survey), Services: a.services,
		OnPanic: func(err error) { a.alarmOnce("panel request", err) },
	})
	// The first try is made here, to learn the port. If it is busy, the supervisor alarms and tries again.
	address := a.options.Listen
	listener, err := net.Listen("tcp", address)
	if err == nil {
		address = listener.Addr().String()
	}
	a.URL = server.Scheme() + "://" + reachable(address)

	a.supervise(a.displays, "panel", func(ctx context.Context) error {
		if listener == nil {
			if listener, err = net.Listen("tcp", address); err != nil {
				return err
			}
		}
		defer func() { listener = nil }()
		defer a.announce()()
		return server.Serve(ctx, listener)
	})
}

// announce writes the URL file, for commands that are given only the data folder, and returns its undoing.
func (a *App) announce() (withdraw func()) {
	path, written := filepath.Join(a.options.DataDir, URLFile), make(chan struct{})
	go func() { // the panel does not wait for a disk
		defer close(written)
		_ = os.WriteFile(path, []byte(a.URL+"\n"), 0o600) // the store alarms a failing disk
	}()
	return func() {
		<-written
		_ = os.Remove(path)
	}
}

// reachable turns an address that means "every interface" into one that this computer can dial.
func reachable(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return address
	}
	if net.ParseIP(host).IsUnspecified() {
		host = ""
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
}
