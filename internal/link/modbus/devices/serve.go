package devices

import (
	"context"
	"io"
	"net"
	"time"

	"nh3guard/internal/link/modbus/server"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/plumbing/sleep"
)

// Endpoint is how a vessel file names the bus when it is served at that address.
func (b *Bus) Endpoint(address net.Addr) string {
	if b.RTU {
		return "modbus+rtu://" + address.String()
	}
	return "modbus://" + address.String()
}

// Serve answers clients until ctx ends, and then closes the listener and every connection.
func (b *Bus) Serve(ctx context.Context, listener net.Listener) { b.server().Serve(ctx, listener) }

// ServeLine answers on one stream, such as a serial port, until that fails or carries a garbled request.
func (b *Bus) ServeLine(ctx context.Context, line io.ReadWriter) error {
	return b.server().Converse(ctx, line)
}

func (b *Bus) server() *server.Server {
	if b.RTU {
		return &server.Server{Cut: wire.CutRTURequest, Reply: b.reply}
	}
	return &server.Server{Cut: wire.CutTCP, Reply: b.reply}
}

func (b *Bus) reply(ctx context.Context, to io.Writer, request wire.Frame) error {
	var heardAt time.Time // when a device on a paced line knows that the request has ended
	if b.Baud > 0 {
		b.line.Lock()
		defer b.line.Unlock()
		began := time.Now()
		heardAt = began.Add(max(b.freeAt.Sub(began), 0) + wire.Airtime(len(request.RTU()), b.Baud) + wire.Gap(b.Baud))
		sleep.For(ctx, time.Until(heardAt))
	}
	fault := b.takeFault(request.Device)
	answer := server.Handler(func(r wire.Request) ([]uint16, error) { return b.handle(r, fault) }).Answer(request)
	if fault.Silent {
		return nil
	}
	frame := answer.TCP()
	if b.RTU {
		frame = answer.RTU()
	}
	if fault.Garble != nil {
		frame = fault.Garble(frame)
	}
	if fault.LateOnce > 0 {
		sleep.For(ctx, fault.LateOnce)
	}
	if b.Baud > 0 {
		end := heardAt.Add(wire.Airtime(len(answer.RTU()), b.Baud))
		b.freeAt = end.Add(wire.Gap(b.Baud))
		sleep.For(ctx, time.Until(end))
	}
	_, err := to.Write(frame)
	return err
}

func (b *Bus) handle(r wire.Request, fault Fault) ([]uint16, error) {
	if b.Asked != nil {
		if err := b.Asked(r); err != nil {
			return nil, err
		}
	}
	if fault.Silent {
		return nil, wire.NoGatewayAnswer
	}
	values, err := b.access(r)
	if err == nil && r.Values != nil && b.Written != nil {
		b.Written(r)
	}
	return values, err
}
