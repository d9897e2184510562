// Package simulator serves a simulated ammonia plant over OPC UA and Modbus on loopback, for any vessel file.
//
// The model in package physics is advanced whenever somebody looks at it, so an idle plant costs nothing.
package simulator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/physics"
	"nh3guard/internal/simulator/plc"
)

// Options adjusts a simulated plant. The zero value serves each link on a free loopback port.
type Options struct {
	// Listen holds a loopback host:port for each of the vessel's links, in their order.
	Listen []string
	// Narrate, if set, is given a sentence for each thing that a story does.
	Narrate func(text string)
	// WatchdogTime is how long a PLC waits for a watchdog to change. Zero means 10 s.
	WatchdogTime time.Duration
	// ManualStart leaves the start command after a reset to [Plant.Restart]. Without it a
	// simulated engineer gives that command at once, but never in the fail-safe state.
	ManualStart bool
	// NoLatch makes a faulty PLC, which restarts the plant as soon as the watchdog changes again.
	NoLatch bool
}

// Plant is a running simulated plant. Its methods may be called from any goroutine.
type Plant struct {
	vessel      *config.Vessel
	narrate     func(string)
	manualStart bool
	noLatch     bool
	began       time.Time
	links       []*link
	spaces      map[string]int // by id
	signal      map[string]*signal
	output      map[string]*output

	mu      sync.Mutex    // guards the rest, and whatever changes in links, signals and outputs
	elapsed time.Duration // since it began
	model   *physics.Model
	signals []*signal
	outputs []*output
	changes []Change
}

// Start serves a plant at rest, in clean air. The caller must close it.
func Start(v *config.Vessel, options Options) (*Plant, error) {
	addresses, err := listenAddresses(v, options.Listen)
	if err != nil {
		return nil, err
	}
	p := newPlant(v, options)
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

func newPlant(v *config.Vessel, options Options) *Plant {
	copied := *v
	copied.Links = slices.Clone(v.Links)
	p := &Plant{
		vessel:      &copied,
		narrate:     options.Narrate,
		manualStart: options.ManualStart,
		noLatch:     options.NoLatch,
		began:       time.Now(),
		model:       physics.New(v.Plant),
		spaces:      map[string]int{},
		signal:      map[string]*signal{},
		output:      map[string]*output{},
	}
	for _, l := range v.Links {
		p.links = append(p.links, &link{name: l.Name, program: plc.New(cmp.Or(options.WatchdogTime, plc.DefaultWatchdogTime))})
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
	served := &p.vessel.Links[index]
	if served.Protocol == config.ModbusSerial { // the line is behind a simulated gateway
		served.Protocol, served.Serial = config.ModbusRTU, config.Serial{}
	}
	var started server
	var err error
	if served.Protocol == config.OPCUA {
		started, err = p.serveOPCUA(address, p.variables(index))
		served.Security, served.ServerFingerprint, served.Login = config.SecurityNone, "", config.Login{}
	} else {
		started, err = p.serveModbus(address, served.Protocol == config.ModbusRTU, p.variables(index))
	}
	if err != nil {
		return err
	}
	p.links[index].server, served.Endpoint = started, protocols[served.Protocol].scheme+started.Address()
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
		if l.server != nil {
			errs = append(errs, l.server.Close())
		}
	}
	return errors.Join(errs...)
}

// lock takes the plant's lock and brings the plant up to the present, which it returns.
func (p *Plant) lock() time.Time {
	p.mu.Lock()
	for present := time.Since(p.began); ; {
		var expired *link
		expired, p.elapsed = p.nextExpiry(present)
		p.model.Advance(p.elapsed)
		if expired == nil {
			return p.now()
		}
		p.scan(expired)
	}
}

func (p *Plant) now() time.Time { return p.began.Add(p.elapsed) }

// plantLock is the lock that a server holds throughout a request.
type plantLock struct{ plant *Plant }

func (l plantLock) Lock()   { l.plant.lock() }
func (l plantLock) Unlock() { l.plant.mu.Unlock() }
