package opcserver

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync"
	"time"
)

const (
	maxClients     = 64
	helloTimeout   = 10 * time.Second
	maxHelloBytes  = 8192
	frameHeadBytes = 8 // a message type, then the frame's whole length
)

// relay stands between clients and a server. It can be cut, and it keeps from the
// server what would stop it accepting: a connection that is idle, or reset before its Hello.
type relay struct {
	listener net.Listener
	running  sync.WaitGroup

	mu      sync.Mutex
	cut     bool
	clients map[net.Conn]struct{}
}

func listen(address string) (*relay, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, err
	}
	return &relay{listener: listener, clients: map[net.Conn]struct{}{}}, nil
}

func (r *relay) address() *net.TCPAddr { return r.listener.Addr().(*net.TCPAddr) }

func (r *relay) start(server string) {
	r.running.Go(func() {
		for {
			client, err := r.listener.Accept()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil:
				time.Sleep(50 * time.Millisecond) // out of descriptors, most likely
			case r.admit(client):
				r.running.Go(func() { r.carry(client, server) })
			default:
				client.Close()
			}
		}
	})
}

func (r *relay) admit(client net.Conn) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut || len(r.clients) >= maxClients {
		return false
	}
	r.clients[client] = struct{}{}
	return true
}

func (r *relay) carry(client net.Conn, address string) {
	defer func() {
		client.Close()
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.clients, client)
	}()
	hello, err := readFrame(client, "HELF")
	if err != nil {
		return
	}
	server, err := net.DialTimeout("tcp", address, helloTimeout)
	if err != nil {
		return
	}
	defer server.Close()
	// The server's handshake runs to its end, whatever becomes of the client.
	if _, err := server.Write(hello); err != nil {
		return
	}
	acknowledge, err := readFrame(server, "ACKF")
	if err != nil {
		return
	}
	if _, err := client.Write(acknowledge); err != nil {
		return
	}
	r.running.Go(func() {
		io.Copy(client, server)
		client.Close()
	})
	io.Copy(server, client)
}

// readFrame reads one whole handshake frame of that type.
func readFrame(conn net.Conn, messageType string) ([]byte, error) {
	conn.SetReadDeadline(time.Now().Add(helloTimeout))
	defer conn.SetReadDeadline(time.Time{})
	frame := make([]byte, maxHelloBytes)
	if _, err := io.ReadFull(conn, frame[:frameHeadBytes]); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(frame[len(messageType):])
	if string(frame[:len(messageType)]) != messageType || size < frameHeadBytes || size > maxHelloBytes {
		return nil, errors.New("not an OPC UA handshake")
	}
	_, err := io.ReadFull(conn, frame[frameHeadBytes:size])
	return frame[:size], err
}

func (r *relay) setCut(cut bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut = cut; cut {
		for client := range r.clients {
			client.Close()
		}
	}
}

func (r *relay) close() {
	r.listener.Close()
	r.setCut(true)
	r.running.Wait()
}
