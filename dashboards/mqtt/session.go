package mqtt

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

var (
	errDropped = errors.New("the connection was dropped")
	errLost    = errors.New("the connection was lost")
)

// timing is how patient each side is. Tests shorten it.
type timing struct {
	answerWithin time.Duration // for a connection, a write, an acknowledgement or a ping
	lostAfter    time.Duration // without a working broker, before that is a fault
}

var defaultTiming = timing{answerWithin: 5 * time.Second, lostAfter: 10 * time.Second}

const (
	keepAlive  = 3 * time.Second
	firstRetry = 100 * time.Millisecond
	lastRetry  = 2 * time.Second
	// maxPacketBytes bounds what a broker can make this process allocate.
	maxPacketBytes = 32 << 20
)

// link is a connection to a broker that is made again whenever it fails.
//
// paho's own reconnection is off. Offline it drops some messages as sent and
// replays others out of order, and it does not subscribe again; a new client for
// each connection has none of those habits.
type link struct {
	endpoint Endpoint
	log      *slog.Logger
	timing

	mu      sync.Mutex
	worked  time.Time // when the broker was last known to work
	failure error     // why the last session ended
}

func newLink(endpoint Endpoint, log *slog.Logger) *link {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &link{endpoint: endpoint, log: log, timing: defaultTiming, worked: time.Now()}
}

// run serves one session after another until ctx ends. Only a panic is an error.
func (l *link) run(ctx context.Context, prepare func(*paho.ClientOptions), serve func(*session) error) error {
	for pause, reported := firstRetry, ""; ; pause = min(2*pause, lastRetry) {
		began := time.Now()
		err := contain.Call(func() error {
			s, err := l.connect(ctx, prepare)
			if err != nil {
				return err
			}
			defer s.close()
			l.log.Info("connected to the MQTT broker", "broker", l.endpoint.URL())
			return serve(s)
		})
		if errors.As(err, new(*contain.Panic)) {
			return err
		}
		if ctx.Err() != nil {
			return nil
		}
		l.mu.Lock()
		l.failure = err
		if l.worked.Sub(began) > lastRetry { // it did more than connect and fall over
			pause, reported = firstRetry, ""
		}
		l.mu.Unlock()
		if err.Error() != reported {
			reported = err.Error()
			l.log.Warn("no MQTT broker; trying again", "broker", l.endpoint.URL(), "error", err)
		}
		if !sleep.For(ctx, pause) {
			return nil
		}
	}
}

func (l *link) workedAt(at time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if at.After(l.worked) {
		l.worked, l.failure = at, nil
	}
}

func (l *link) fault() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case time.Since(l.worked) < l.lostAfter:
		return nil
	case l.failure == nil:
		return fmt.Errorf("the broker at %s does not answer", l.endpoint.URL())
	}
	return fmt.Errorf("the broker at %s: %w", l.endpoint.URL(), l.failure)
}

// session is one connection.
type session struct {
	client       paho.Client
	conn         *heardConn
	answerWithin time.Duration
	// alive ends, with the cause, when the connection does. Stopping does not end
	// it, so that there is time to say goodbye.
	alive context.Context
	end   context.CancelCauseFunc
}

func (l *link) connect(ctx context.Context, prepare func(*paho.ClientOptions)) (*session, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*l.answerWithin)
	defer cancel()
	conn, username, password, err := l.endpoint.Dial(ctx)
	if err != nil {
		return nil, err
	}
	s := &session{conn: &heardConn{Conn: conn}, answerWithin: l.answerWithin}
	s.alive, s.end = context.WithCancelCause(context.Background())
	context.AfterFunc(s.alive, func() { conn.Close() }) // which frees whatever is waiting on it
	defer context.AfterFunc(ctx, func() { s.end(ctx.Err()) })()

	options := paho.NewClientOptions().
		AddBroker(l.endpoint.URL()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return s.conn, nil }).
		SetUsername(username).SetPassword(password).
		SetProtocolVersion(4).SetCleanSession(true).SetAutoReconnect(false).
		SetConnectTimeout(l.answerWithin).SetWriteTimeout(l.answerWithin).
		SetKeepAlive(keepAlive).SetPingTimeout(l.answerWithin).
		SetMaxIncomingPacketSize(maxPacketBytes).
		SetConnectionLostHandler(func(_ paho.Client, err error) { s.end(fmt.Errorf("%w: %w", errLost, err)) })
	prepare(options)
	s.client = paho.NewClient(options)
	if err := s.wait(s.client.Connect(), "the connection"); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// wait bounds a token's wait, which by itself can last for hours.
func (s *session) wait(token paho.Token, what string) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-s.alive.Done():
		return context.Cause(s.alive)
	case <-time.After(s.answerWithin):
		return fmt.Errorf("it did not accept %s within %v", what, s.answerWithin)
	}
}

// drain returns once the broker has read all that was written before. Without it,
// messages at QoS 0 would grow old in the buffers of a slow link.
func (s *session) drain() error {
	// A broker answers this in turn, and it changes nothing.
	return s.waitInTurn(s.client.Unsubscribe(topicRoot+"/-"), "the state")
}

// waitInTurn is wait, for as long as the broker is answering earlier messages.
func (s *session) waitInTurn(token paho.Token, what string) error {
	for {
		err := s.wait(token, what)
		select {
		case <-token.Done():
			return token.Error()
		default:
		}
		if s.alive.Err() != nil || time.Since(s.conn.heard()) >= s.answerWithin {
			return err
		}
	}
}

// close drops the connection without a goodbye, so the broker publishes the will.
func (s *session) close() {
	s.end(errDropped)
	s.conn.Close()
}

// heardConn knows when the broker last sent anything.
type heardConn struct {
	net.Conn
	mu   sync.Mutex
	last time.Time
}

func (c *heardConn) Read(data []byte) (int, error) {
	n, err := c.Conn.Read(data)
	if n > 0 {
		c.mu.Lock()
		c.last = time.Now()
		c.mu.Unlock()
	}
	if errors.Is(err, net.ErrClosed) {
		err = errDropped // paho takes a closed connection for its own doing, and would never clean up
	}
	return n, err
}

func (c *heardConn) heard() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.last
}
