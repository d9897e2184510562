package broker

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"nh3guard/internal/plumbing/sleep"
)

// Limits on the broker.
const (
	maxPayloadBytes = 8 << 20
	maxPendingBytes = 16 << 20 // for one slow subscriber, which is then dropped
	maxConnections  = 200
	maxSessions     = 500
	maxQueuedBytes  = 48 << 20 // events kept for subscribers that are away
	maxStoreBytes   = 64 << 20
	maxMemoryBytes  = 64 << 20 // retained messages

	startWithin        = 20 * time.Second
	storeAnswersWithin = 5 * time.Second
	// resendAfter is when an event lost on its way to a subscriber is sent again. Later
	// ones may overtake it. Allowing only one in flight would keep the order, but the
	// server never forgets a lost retained message, which would then block the session.
	resendAfter = 5 * time.Second
)

// streams are where the server keeps MQTT's messages. It would make them itself,
// but on disk and without bounds.
var streams = []server.StreamConfig{{
	// In memory, the state that is retained each second wears out no disk, and
	// still reaches the bridge when the disk is full.
	Name: "$MQTT_rmsgs", Subjects: []string{"$MQTT.rmsgs.>"}, Storage: server.MemoryStorage, MaxMsgsPer: 1,
}, {
	// The oldest go first, so that a subscriber that never returns stalls nobody.
	Name: "$MQTT_msgs", Subjects: []string{"$MQTT.msgs.>"}, Storage: server.FileStorage,
	Retention: server.InterestPolicy, Discard: server.DiscardOld, MaxBytes: maxQueuedBytes, MaxConsumers: maxSessions,
}}

// serverOptions reads the certificate anew, so that mending it needs no restart.
func (b *Broker) serverOptions() (options *server.Options, certificate []byte, err error) {
	options = &server.Options{
		ServerName: "nh3guard", NoSigs: true, DontListen: true,
		JetStream: true, StoreDir: b.storeDir, JetStreamMaxStore: maxStoreBytes, JetStreamMaxMemory: maxMemoryBytes,
		MaxPayload: maxPayloadBytes, MaxPending: maxPendingBytes, MaxConn: maxConnections,
		MQTT: server.MQTTOpts{
			Host: b.host, Port: b.port,
			AuthTimeout: startWithin.Seconds(), AckWait: resendAfter, JSAPITimeout: storeAnswersWithin,
		},
	}
	if pair := b.settings.TLS; pair.CertFile != "" {
		loaded, err := tls.LoadX509KeyPair(pair.CertFile, pair.KeyFile)
		if err != nil {
			return nil, nil, fmt.Errorf("the certificate %s: %w", pair.CertFile, err)
		}
		options.MQTT.TLSConfig = &tls.Config{Certificates: []tls.Certificate{loaded}, MinVersion: tls.VersionTLS12}
		options.MQTT.TLSTimeout = 10
		certificate = loaded.Certificate[0]
	}
	return options, certificate, nil
}

// running is one life of the server.
type running struct {
	*server.Server
	log *serverLog
}

func (b *Broker) startServer(options *server.Options, door *door) (*running, error) {
	options.CustomClientAuthentication = door
	inner, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	s := &running{inner, &serverLog{log: b.log}}
	s.SetLogger(s.log, false, false)
	s.Start()
	if err = s.log.fatal(); err == nil && !s.ReadyForConnections(startWithin) {
		err = nats.ErrTimeout
	}
	if err == nil {
		err = cmp.Or(s.makeStreams(door.controller), s.health())
	}
	door.open(err == nil)
	if err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

func (s *running) makeStreams(as account) error {
	client, err := nats.Connect("", nats.InProcessServer(s), nats.UserInfo(as.username, as.password), nats.NoReconnect(), nats.Timeout(startWithin))
	if err != nil {
		return err
	}
	defer client.Close()
	for _, stream := range streams {
		// Creating one that exists would count its room twice.
		err := requestStream(client, "UPDATE", stream)
		if server.IsNatsErr(err, server.JSStreamNotFoundErr) {
			err = requestStream(client, "CREATE", stream)
		}
		if err != nil {
			return fmt.Errorf("preparing its store: %w", err)
		}
	}
	return nil
}

func requestStream(client *nats.Conn, verb string, stream server.StreamConfig) error {
	body, err := json.Marshal(stream)
	if err != nil {
		return err
	}
	reply, err := client.Request("$JS.API.STREAM."+verb+"."+stream.Name, body, startWithin)
	if err != nil {
		return err
	}
	var answer server.ApiResponse
	if err := json.Unmarshal(reply.Data, &answer); err != nil {
		return err
	}
	return answer.ToError()
}

// watch returns when the server has failed, or ctx ends.
func (s *running) watch(ctx context.Context) error {
	// Twice, since a stream that is being made looks for a moment like one that is lost.
	for before := error(nil); ; {
		if !sleep.Until(ctx, sleep.OffBeat(checkEvery)) {
			return errStopped
		}
		err := s.health()
		if err != nil && before != nil {
			return err
		}
		before = err
	}
}

// health notices a failed store, after which the server goes on answering but
// stores nothing more, even when the disk has room again.
func (s *running) health() error {
	if err := s.log.fatal(); err != nil {
		return err
	}
	if !s.JetStreamEnabled() {
		return errors.New("its store has shut down; is the disk full?")
	}
	// Only the streams count: the other checks fail on a computer that is merely busy.
	for _, problem := range s.Healthz(&server.HealthzOptions{Details: true}).Errors {
		if problem.Type == server.HealthzErrorStream {
			return errors.New(problem.Error)
		}
	}
	return nil
}

func (s *running) stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

// serverLog keeps the server from ending the process, as its own logger does on
// a fatal error. Any client can cause the other messages, so they are only for debugging.
type serverLog struct {
	log   *slog.Logger
	first atomic.Pointer[error]
}

func (l *serverLog) fatal() error {
	if err := l.first.Load(); err != nil {
		return *err
	}
	return nil
}

func (l *serverLog) Fatalf(format string, args ...any) {
	l.first.CompareAndSwap(nil, new(fmt.Errorf(format, args...)))
}

func (l *serverLog) Errorf(format string, args ...any) {
	l.log.Debug("embedded broker: " + fmt.Sprintf(format, args...))
}

func (l *serverLog) Warnf(format string, args ...any) { l.Errorf(format, args...) }
func (*serverLog) Noticef(string, ...any)             {}
func (*serverLog) Debugf(string, ...any)              {}
func (*serverLog) Tracef(string, ...any)              {}
