// Package broker runs an MQTT broker inside the controller, for a ship that has none.
package broker

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server/ats"
	"github.com/nats-io/nats.go"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/freeport"
	"nh3guard/internal/plumbing/sleep"
)

const (
	retryEvery = 2 * time.Second
	checkEvery = 2 * time.Second
	// A server that is stopped during its first client's connection waits out storeAnswersWithin.
	stopWithin = storeAnswersWithin + 10*time.Second
)

var (
	errStarting = errors.New("the embedded broker is starting")
	errStopped  = errors.New("it has been stopped")
)

// Broker is the embedded broker, which is started again whenever it fails. It is
// the publisher's mqtt.Endpoint.
type Broker struct {
	settings config.MQTT
	storeDir string
	log      *slog.Logger
	host     string
	port     int
	// controller is the one account that may publish. It exists only in this process.
	controller   account
	failedStarts int // in a row, on a disk that works

	stop    context.CancelFunc
	stopped chan struct{}

	mu          sync.Mutex
	fault       error
	certificate []byte // the running server's, if it has one
}

// Start starts the broker in the background, and never waits for the disk. It
// fails only on settings that can never work; other trouble is a [Broker.Fault].
// Port 0 takes a free one, which [Broker.URL] gives at once. The logger may be nil.
func Start(settings config.MQTT, dataDir string, log *slog.Logger) (*Broker, error) {
	host, portText, err := net.SplitHostPort(cmp.Or(settings.Listen, "127.0.0.1:1883"))
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return nil, fmt.Errorf("the embedded broker cannot listen on %q; give an address and a port, such as 127.0.0.1:1883", settings.Listen)
	}
	if !onLoopback(host) && settings.Reader.Username == "" {
		return nil, errors.New("off loopback the embedded broker needs a login; add mqtt.reader to the vessel file")
	}
	b := &Broker{
		settings: settings, storeDir: filepath.Join(dataDir, "broker"), log: cmp.Or(log, slog.New(slog.DiscardHandler)),
		host: cmp.Or(host, "0.0.0.0"), port: int(port), controller: account{"controller-" + rand.Text(), rand.Text()},
		stopped: make(chan struct{}), fault: errStarting,
	}
	ctx, stop := context.WithCancel(context.Background())
	b.stop = stop
	if b.port == 0 {
		address, release, err := freeport.Reserve(b.host)
		if err != nil {
			stop()
			return nil, fmt.Errorf("%w; change mqtt.listen", err)
		}
		b.port = address.Port
		context.AfterFunc(ctx, release)
	}
	go b.run(ctx)
	return b, nil
}

func onLoopback(host string) bool {
	address, _ := netip.ParseAddr(host)
	return address.IsLoopback() || strings.EqualFold(host, "localhost")
}

// tryPort listens for a moment.
func (b *Broker) tryPort() error {
	listener, err := net.Listen("tcp", net.JoinHostPort(b.host, strconv.Itoa(b.port)))
	if err != nil {
		return fmt.Errorf("%w; stop what has the port, or change mqtt.listen", err)
	}
	return listener.Close()
}

// address is where the broker is reached from this computer.
func (b *Broker) address() string {
	host := b.host
	if address, _ := netip.ParseAddr(host); address.IsUnspecified() {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, strconv.Itoa(b.port))
}

// URL is where the broker is reached from this computer.
func (b *Broker) URL() string {
	if b.settings.TLS.CertFile != "" {
		return "mqtts://" + b.address()
	}
	return "tcp://" + b.address()
}

// Fault says why the broker is not serving, or is nil while it is. It never blocks.
func (b *Broker) Fault() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.fault
}

// Dial connects as the one account that may publish. It refuses while the broker
// is down, when whatever answers on its port is some other program.
func (b *Broker) Dial(ctx context.Context) (conn net.Conn, username, password string, err error) {
	b.mu.Lock()
	fault, certificate := b.fault, b.certificate
	b.mu.Unlock()
	if fault != nil {
		return nil, "", "", fault
	}
	dial := new(net.Dialer).DialContext
	if certificate != nil {
		dial = (&tls.Dialer{Config: &tls.Config{
			// The certificate need not name this address, since only that very one is accepted.
			InsecureSkipVerify: true,
			VerifyConnection: func(state tls.ConnectionState) error {
				if !bytes.Equal(state.PeerCertificates[0].Raw, certificate) {
					return errors.New("another program answers on the embedded broker's port")
				}
				return nil
			},
		}}).DialContext
	}
	conn, err = dial(ctx, "tcp", b.address())
	return conn, b.controller.username, b.controller.password, err
}

// Close stops the broker. It gives up on a stalled disk.
func (b *Broker) Close() error {
	b.stop()
	select {
	case <-b.stopped:
		return nil
	case <-time.After(stopWithin):
		return fmt.Errorf("the embedded broker did not stop within %v", stopWithin)
	}
}

func (b *Broker) run(ctx context.Context) {
	defer close(b.stopped)
	// The server's store keeps a clock that ticks ten times a second. Started here, it wakes with the polls.
	sleep.For(ctx, time.Until(sleep.NextBeat(ats.TickInterval)))
	ats.Register()
	defer ats.Unregister()
	for ctx.Err() == nil {
		err := contain.Call(func() error { return b.serve(ctx) })
		b.setFault(err)
		sleep.For(ctx, retryEvery)
	}
}

// serve runs one server until it fails or ctx ends, and says which.
func (b *Broker) serve(ctx context.Context) error {
	if err := b.tryPort(); err != nil {
		return err
	}
	options, certificate, err := b.serverOptions()
	if err != nil {
		return err
	}
	door, err := newDoor(b.controller, b.settings.Reader)
	if err != nil {
		return err
	}
	if err := b.prepareStore(); err != nil {
		return err
	}
	s, err := b.startServer(options, door)
	if err != nil {
		if !errors.Is(err, nats.ErrTimeout) { // which says more of the computer than of the store
			b.failedStarts++
		}
		return err
	}
	b.failedStarts = 0
	defer s.stop()
	b.mu.Lock()
	b.fault, b.certificate = nil, certificate
	b.mu.Unlock()
	b.log.Info("the embedded MQTT broker is listening", "url", b.URL())

	err = s.watch(ctx)
	b.setFault(err) // before the port is given up
	return err
}

// prepareStore makes sure that the disk takes data. If it does, and the server
// has still failed to start twice, its store is to blame and is set aside.
func (b *Broker) prepareStore() error {
	if err := os.MkdirAll(b.storeDir, 0o750); err != nil {
		return err
	}
	trial := filepath.Join(b.storeDir, "trial")
	if err := cmp.Or(os.WriteFile(trial, make([]byte, 256<<10), 0o640), os.Remove(trial)); err != nil || b.failedStarts != 2 {
		return err
	}
	aside := b.storeDir + ".damaged-" + time.Now().UTC().Format("20060102T150405Z")
	b.log.Error("setting the embedded broker's store aside; subscribers that were away lose what was queued", "folder", aside)
	return os.Rename(b.storeDir, aside)
}

func (b *Broker) setFault(cause error) {
	err := fmt.Errorf("the embedded broker is down: %w", cause)
	b.mu.Lock()
	news := b.fault == nil || b.fault.Error() != err.Error()
	b.fault = err
	b.mu.Unlock()
	if news && cause != errStopped {
		b.log.Error("the embedded MQTT broker failed; trying again", "error", cause)
	}
}
