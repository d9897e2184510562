// Package simulator serves a simulated ammonia plant over OPC UA on loopback, for any vessel file.
//
// The model in package physics is advanced whenever somebody looks at it, so an idle plant costs nothing.
package simulator

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/physics"
)

// Options adjusts a simulated plant. The zero value serves each link on a free loopback port.
type Options struct {
	// Listen holds a loopback host:port for each of the vessel's links, in their order.
	Listen []string
	// Narrate, if set, is given a sentence for each thing that a story does.
	Narrate func(text string)
}

// Plant is a running simulated plant. Its methods may be called from any goroutine.
type Plant struct {
	vessel  *config.Vessel
	narrate func(string)
	began   time.Time
	links   []*link
	spaces  map[string]int // by id
	signal  map[string]*signal
	output  map[string]*output

	mu      sync.Mutex // guards the rest, and whatever changes in links, signals and outputs
	model   *physics.Model
	signals []*signal
	outputs []*output
	changes []Change
}

// link is one simulated PLC.
type link struct {
	name   string
	server *server
	relay  *relay

	cut      bool
	frozen   bool // its heartbeat
	beat     uint32
	watchdog bool
}

// Start serves a plant at rest, in clean air. The caller must close it.
func Start(v *config.Vessel, options Options) (*Plant, error) {
	addresses, err := listenAddresses(v, options.Listen)
	if err != nil {
		return nil, err
	}
	p := newPlant(v)
	p.narrate = options.Narrate
	var group errgroup.Group // the library takes a second to make each server
	for i := range p.links {
		group.Go(func() error {
			if err := p.serve(i, addresses[i]); err != nil {
				return fmt.Errorf("simulating link %s: %w", v.Links[i].Name, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func newPlant(v *config.Vessel) *Plant {
	copied := *v
	copied.Links = slices.Clone(v.Links)
	p := &Plant{
		vessel: &copied,
		began:  time.Now(),
		model:  physics.New(v.Plant),
		spaces: map[string]int{},
		signal: map[string]*signal{},
		output: map[string]*output{},
	}
	for _, l := range v.Links {
		p.links = append(p.links, &link{name: l.Name})
	}
	for i, space := range v.Plant.Spaces {
		p.spaces[space.ID] = i
	}
	p.addSignals()
	p.addOutputs()
	return p
}

// serve starts a link's server and points the vessel's copy at it.
func (p *Plant) serve(index int, address string) error {
	space, err := p.addressSpace(index)
	if err != nil {
		return err
	}
	l := p.links[index]
	if l.relay, err = listen(address); err != nil {
		return err
	}
	if l.server, err = startServer(p, space, l.relay.address()); err != nil {
		return err
	}
	l.relay.start(l.server.address)

	served := &p.vessel.Links[index]
	served.Endpoint = "opc.tcp://" + l.relay.address().String()
	served.Security, served.ServerFingerprint, served.Login = config.SecurityNone, "", config.Login{}
	return nil
}

// Vessel returns a copy of the vessel whose links lead to this plant, without security.
func (p *Plant) Vessel() *config.Vessel {
	copied := *p.vessel
	copied.Links = slices.Clone(copied.Links)
	return &copied
}

// Close drops every client and stops the servers. A second call does nothing.
func (p *Plant) Close() error {
	var errs []error
	for _, l := range p.links {
		if l.relay != nil {
			l.relay.close()
		}
		if l.server != nil {
			errs = append(errs, l.server.close())
		}
	}
	return errors.Join(errs...)
}

// lock takes the plant's lock and brings the model up to the present, which it returns.
func (p *Plant) lock() time.Time {
	p.mu.Lock()
	now := time.Now()
	p.model.Advance(now.Sub(p.began))
	return now
}

func (p *Plant) withLink(name string, f func(*link)) error {
	i := slices.IndexFunc(p.links, func(l *link) bool { return l.name == name })
	if i < 0 {
		return fmt.Errorf("the vessel has no link %q", name)
	}
	p.lock()
	defer p.mu.Unlock()
	f(p.links[i])
	return nil
}

// Cut drops a link's connections and turns new ones away, or mends the link.
func (p *Plant) Cut(name string, cut bool) error {
	return p.withLink(name, func(l *link) {
		l.cut = cut
		l.relay.setCut(cut)
	})
}

// freezeHeartbeat stops a link's heartbeat, or lets it go on. Every other value stays Good.
func (p *Plant) freezeHeartbeat(name string, frozen bool) error {
	for _, l := range p.vessel.Links {
		if l.Name == name && l.Heartbeat == "" {
			return fmt.Errorf("link %q has no heartbeat in the vessel file", name)
		}
	}
	return p.withLink(name, func(l *link) { l.frozen = frozen })
}
