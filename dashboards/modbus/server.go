// Package modbus serves the controller's state to the ship's alarm and monitoring system, over Modbus TCP.
// Nothing can be written or commanded through it.
package modbus

import (
	"context"
	"io"
	"net"
	"slices"
	"sync"

	"golang.org/x/time/rate"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/pulse"
	"nh3guard/internal/link/modbus/server"
	"nh3guard/internal/link/modbus/wire"
)

// requestsPerSecond are answered, for all clients together. More wait, so that a flood costs little.
const requestsPerSecond = 2000

// Serve answers from the source's snapshots until ctx ends, and then closes the listener.
func Serve(ctx context.Context, listener net.Listener, m *Map, source controller.Source) {
	state := newState(m, source)
	var pulsing sync.WaitGroup
	defer pulsing.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	pulsing.Go(func() { state.pulse.Run(ctx) })

	pace := rate.NewLimiter(requestsPerSecond, requestsPerSecond/10)
	s := server.Server{Cut: wire.CutTCP, Reply: func(ctx context.Context, to io.Writer, request wire.Frame) error {
		err := pace.Wait(ctx)
		if err == nil {
			_, err = to.Write(server.Handler(state.read).Answer(request).TCP())
		}
		return err
	}}
	s.Serve(ctx, listener)
}

// state turns snapshots into registers, when somebody asks.
type state struct {
	layout  *Map
	source  controller.Source
	pulse   *pulse.Pulse
	stalled []uint16

	mu      sync.Mutex
	shown   *controller.Snapshot
	words   []uint16
	counter uint16 // of the snapshots shown, so only the event loop can move it
}

func newState(m *Map, source controller.Source) *state {
	return &state{layout: m, source: source, pulse: pulse.New(source), stalled: m.image(nil)}
}

func (s *state) read(r wire.Request) ([]uint16, error) {
	switch {
	case r.Values != nil || wire.IsBits(r.Table):
		return nil, wire.IllegalFunction
	case int(r.Address)+r.Count > s.layout.size:
		return nil, wire.IllegalAddress
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	words := s.stalled
	if !s.pulse.Stalled() {
		if latest, _ := s.source.Latest(); latest != s.shown {
			s.shown, s.words, s.counter = latest, s.layout.image(latest), s.counter+1
		}
		words = s.words
	}
	words[counterAddress] = s.counter
	return slices.Clone(words[r.Address:][:r.Count]), nil
}
