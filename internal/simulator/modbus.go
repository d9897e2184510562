package simulator

import (
	"context"
	"net"
	"sync"

	"nh3guard/internal/link/modbus/devices"
	modbuswire "nh3guard/internal/link/modbus/wire"
)

// bus serves a link's variables as Modbus devices.
type bus struct {
	plant     *Plant
	devices   devices.Bus
	variables map[uint8][]*variable // by device
	gate      *gate
	stop      func()
}

func (p *Plant) serveModbus(address string, rtu bool, variables []*variable) (server, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, err
	}
	b := &bus{plant: p, variables: map[uint8][]*variable{}, gate: &gate{Listener: listener, clients: map[net.Conn]bool{}}}
	b.devices.RTU, b.devices.Asked = rtu, b.prepare
	for _, v := range variables {
		b.variables[v.node.Device] = append(b.variables[v.node.Device], v)
		b.devices.Set(v.node, 0)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() { b.devices.Serve(ctx, b.gate) })
	b.stop = func() { cancel(); serving.Wait() }
	return b, nil
}

// prepare passes a write on to the plant, or brings the registers that a read asks for up to date.
func (b *bus) prepare(r modbuswire.Request) error {
	b.plant.lock()
	defer b.plant.mu.Unlock()
	for _, v := range b.variables[r.Device] {
		offset, width := int(v.node.Address)-int(r.Address), modbuswire.Width(v.node)
		if v.node.Table != r.Table || offset+width <= 0 || offset >= r.Count {
			continue
		}
		switch write := v.writer(); {
		case v.absent():
			return modbuswire.IllegalAddress
		case r.Values == nil:
			numbers, err := v.numbers()
			if err != nil {
				return modbuswire.DeviceFailure
			}
			b.devices.Set(v.node, numbers[0])
		case write == nil || offset < 0 || offset+width > r.Count:
			return modbuswire.IllegalAddress
		case write(r.Values[offset] != 0 || r.Values[offset+width-1] != 0) != nil:
			return modbuswire.DeviceFailure
		}
	}
	return nil
}

func (b *bus) Address() string { return b.gate.Addr().String() }

func (b *bus) Cut(cut bool) { b.gate.setCut(cut) }

func (b *bus) Close() error {
	b.stop()
	return nil
}

// gate is a listener whose cable can be cut.
type gate struct {
	net.Listener

	mu      sync.Mutex
	cut     bool
	clients map[net.Conn]bool
}

// gatedConn leaves its gate's list when it is closed.
type gatedConn struct {
	net.Conn
	gate *gate
}

func (g *gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if g.admit(conn) {
			return gatedConn{conn, g}, nil
		}
		conn.Close()
	}
}

func (g *gate) admit(conn net.Conn) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.cut {
		g.clients[conn] = true
	}
	return !g.cut
}

func (g *gate) setCut(cut bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.cut = cut; cut {
		for conn := range g.clients {
			conn.Close()
		}
	}
}

func (c gatedConn) Close() error {
	c.gate.mu.Lock()
	defer c.gate.mu.Unlock()
	delete(c.gate.clients, c.Conn)
	return c.Conn.Close()
}
