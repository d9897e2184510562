// Package bridge reports alarms to a bridge alert system in IEC 61162 sentences,
// over TCP and as IEC 61162-450 datagrams, and lets it silence them.
//
// It follows open descriptions of the sentences. It has not been tested against
// the standard or against a maker's equipment.
package bridge

import (
	"context"
	"fmt"
	"net"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/internal/pulse"
	"nh3guard/dashboards/internal/refusals"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
)

// A listener may send one command for every alert at once, and then this many a second.
const commandsPerSecond = 20

// Controller is what the interface needs of the event loop.
type Controller interface {
	controller.Source
	// Command logs a command, granted or refused.
	Command(context.Context, logic.Command) (logic.Outcome, error)
	// Record logs an event, and never blocks.
	Record(logic.Event)
}

// Interface is the bridge alert interface.
type Interface struct {
	settings   config.Bridge
	controller Controller
	board      *board
	pulse      *pulse.Pulse
	refusals   *refusals.Log
}

// Configured reports whether the settings turn the interface on.
func Configured(settings config.Bridge) bool {
	return settings.TCPListen != "" || settings.UDPSend != "" || settings.UDPListen != ""
}

// New returns an interface. It opens nothing until [Interface.Run].
func New(settings config.Bridge, c Controller) *Interface {
	return &Interface{settings, c, newBoard(c), pulse.New(c), refusals.New(c.Record, actorName)}
}

// Run serves until ctx ends, and then returns nil. After an error, such as a busy
// port or a network that is down, it may be called again.
func (b *Interface) Run(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	start := func(part func() error) { group.Go(func() error { return contain.Call(part) }) }
	start(func() error { b.pulse.Run(running); return nil })
	start(func() error { b.refusals.Run(running); return nil })
	if b.settings.TCPListen != "" {
		start(func() error { return b.serveTCP(running, start) })
	}
	if b.settings.UDPSend != "" || b.settings.UDPListen != "" {
		start(func() error { return b.serveUDP(running, start) })
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

const actorName = "bridge alert system"

// inbox passes one listener's commands to its talk, and drops those beyond its rate.
type inbox struct {
	source    string
	requests  chan request
	allowance *rate.Limiter
}

func (b *Interface) newInbox() inbox {
	return inbox{b.settings.Source, make(chan request, maxAlerts), rate.NewLimiter(commandsPerSecond, maxAlerts)}
}

func (in inbox) offer(line string, from net.Addr) {
	c, ok := commandIn(line, in.source)
	if !ok || !c.ours() || !in.allowance.Allow() {
		return
	}
	host, _, _ := net.SplitHostPort(from.String())
	select {
	case in.requests <- request{c, fmt.Sprintf("%s at %s", actorName, host)}:
	default:
	}
}

// newPace bounds the lines or datagrams that are read, so that a flood of any kind costs little.
func newPace() *rate.Limiter { return rate.NewLimiter(rate.Every(200*time.Microsecond), 1000) }
