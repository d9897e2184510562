package bridge

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"

	"golang.org/x/time/rate"
)

const (
	maxDatagramBytes = 1500
	// Datagrams are paced, so that a storm of alarms does not overflow the receiver.
	datagramsPerSecond = 500
	datagramBurst      = 50
)

// serveUDP sends to the configured address alone, never back to where a command came from.
func (b *Interface) serveUDP(ctx context.Context, start func(func() error)) error {
	in := b.newInbox()
	if b.settings.UDPListen != "" {
		conn, err := listenUDP(b.settings.UDPListen)
		if err != nil {
			return fmt.Errorf("bridge.udp_listen: %w; check the address and the network", err)
		}
		defer conn.Close()
		start(func() error { return readDatagrams(ctx, conn, in) })
	}
	if b.settings.UDPSend == "" {
		return b.talk(ctx, in.requests, func(...sentence) error { return nil })
	}
	if err := b.sendDatagrams(ctx, in); err != nil {
		return fmt.Errorf("bridge.udp_send: %w; check the address, and that the controller has a route to it", err)
	}
	return nil
}

func listenUDP(address string) (*net.UDPConn, error) {
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	if local.IP.IsMulticast() {
		return net.ListenMulticastUDP("udp", nil, local)
	}
	return net.ListenUDP("udp", local)
}

func readDatagrams(ctx context.Context, conn *net.UDPConn, in inbox) error {
	buffer := make([]byte, maxDatagramBytes)
	for pace := newPace(); pace.Wait(ctx) == nil; {
		size, from, err := conn.ReadFrom(buffer)
		if err != nil {
			if errors.Is(err, net.ErrClosed) {
				break
			}
			return fmt.Errorf("bridge.udp_listen: %w", err)
		}
		if lines, ok := strings.CutPrefix(string(buffer[:size]), datagramHeader); ok {
			for line := range strings.Lines(lines) {
				in.offer(line, from)
			}
		}
	}
	return nil
}

func (b *Interface) sendDatagrams(ctx context.Context, in inbox) error {
	to, err := net.ResolveUDPAddr("udp", b.settings.UDPSend)
	if err != nil {
		return err
	}
	// Not connected, so a receiver that is switched off causes no error.
	network, local := "udp6", new(net.UDPAddr)
	if to.IP.To4() != nil {
		network = "udp4"
	}
	if to.IP.IsLoopback() {
		local.IP = to.IP
	}
	conn, err := net.ListenUDP(network, local)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()

	count, pace := 0, rate.NewLimiter(datagramsPerSecond, datagramBurst)
	return b.talk(ctx, in.requests, func(sentences ...sentence) error {
		for _, s := range sentences {
			if err := pace.Wait(ctx); err != nil {
				return err
			}
			if _, err := conn.WriteTo([]byte(datagram(b.settings.Source, 1+take(&count, 999), s)), to); err != nil {
				return err
			}
		}
		return nil
	})
}
