package opcua

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/testkit"
)

func TestAFrozenServerFailsTheCallAndTheClose(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	s := open(t, New(plc.Link(), nil))
	s.timeout = 100 * time.Millisecond
	plc.Freeze(true)
	if _, err := s.readOnce(resolve(s, "i=2255"), ua.AttributeIDValue); err != errSilent {
		t.Errorf("read: %v", err)
	}

	plc.Freeze(false)
	s = open(t, New(plc.Link(), nil))
	plc.Freeze(true)
	s.Close()
	testkit.Eventually(t, "both sockets to close", func() bool { return plc.Counts().Open == 0 })
}

func TestEachStepOfConnectingHasADeadline(t *testing.T) {
	t.Parallel()
	for name, step := range map[string]ua.Request{
		"hello": nil, "open": &ua.OpenSecureChannelRequest{}, "create": &ua.CreateSessionRequest{},
		"activate": &ua.ActivateSessionRequest{}, "limits": &ua.ReadRequest{},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plc := opctest.Start(t)
			plc.Freeze(step == nil)
			plc.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
				if ua.ServiceTypeID(request) == ua.ServiceTypeID(step) {
					<-t.Context().Done()
				}
				return serve()
			})
			link := plc.Link()
			link.Timeout = time.Millisecond
			if err := try(t, New(link, nil)); err != errSilent {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestStoppingEndsAConnectionAttempt(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ctx, stop := context.WithCancel(t.Context())
	on(plc, func(_ *ua.CreateSessionRequest, serve func() ua.Response) ua.Response {
		stop()
		<-t.Context().Done()
		return serve()
	})
	settings := plc.Link()
	settings.Timeout = time.Hour
	link.Run(ctx, New(settings, nil), nil, func(err error) { t.Errorf("stopping was reported as a loss: %v", err) })
}

// A cancelled context would kill the connection before the library had closed the session.
func TestStoppingGivesTheSessionBack(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ctx, stop := context.WithCancel(t.Context())
	link.Run(ctx, New(plc.Link(), nil), func(s link.Session) error {
		stop()
		read(t, s.(*points).session, "i=2255")
		return nil
	}, nil)
	testkit.Eventually(t, "nothing to be left", func() bool { c := plc.Counts(); return c.Sessions+c.Open == 0 })
}

func TestRefusedSessionsAreRetriedWithAGrowingPause(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	plc.LimitSessions(0)
	ctx, stop := context.WithCancel(t.Context())
	began, losses := time.Now(), 0
	link.Run(ctx, New(plc.Link(), nil), nil, func(err error) {
		wantError(t, err, "no session free", "BadTooManySessions")
		if losses++; losses == 4 {
			stop()
		}
	})
	if took, made := time.Since(began), plc.Counts().Connections; made != 4 || took < (1+2+4)*250*time.Millisecond {
		t.Errorf("%d connections in %v", made, took)
	}
}

func TestASessionAsksToTimeOutSoon(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	var askedMs atomic.Int64
	on(plc, func(r *ua.CreateSessionRequest, serve func() ua.Response) ua.Response {
		askedMs.Store(int64(r.RequestedSessionTimeout))
		return serve()
	})
	open(t, New(plc.Link(), nil))
	if ms := askedMs.Load(); ms < 10_000 || ms > 30_000 {
		t.Errorf("asked for %d ms", ms)
	}
}

func TestASessionThatFailsToActivateIsClosed(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	on(plc, func(*ua.ActivateSessionRequest, func() ua.Response) ua.Response {
		return opctest.Refusal(ua.StatusBadUserAccessDenied)
	})
	wantError(t, try(t, New(plc.Link(), nil)), "rejects the login")
	testkit.Eventually(t, "the session to close", func() bool { return plc.Counts().Sessions == 0 })
}

func TestABrokenConnectionsSessionIsClosedByTheNext(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	plc.LimitSessions(1)
	l := New(plc.Link(), nil)
	for range 10 {
		err := l.Use(t.Context(), func(s *Session, _ link.Session) error {
			plc.Drop()
			_, err := s.readOnce(resolve(s, "i=2255"), ua.AttributeIDValue)
			return err
		})
		if err != errClosed {
			t.Fatal(err)
		}
	}
}

func TestAPanicIsAnErrorAndLeaksNothing(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	err := New(plc.Link(), nil).Use(t.Context(), func(*Session, link.Session) error { panic("in serve") })
	if _, ok := errors.AsType[*contain.Panic](err); !ok {
		t.Errorf("got %v", err)
	}
	testkit.Eventually(t, "nothing to be left", func() bool { c := plc.Counts(); return c.Sessions+c.Open == 0 })
}

func TestAClockThatIsYearsOffStillConnects(t *testing.T) {
	t.Parallel()
	const year = 365 * 24 * time.Hour
	for _, offset := range []time.Duration{-20 * year, 20 * year} {
		plc := opctest.Start(t)
		plc.ShiftClock(offset)
		// The library needs a moment to discard its channel.
		on(plc, func(_ *ua.CreateSessionRequest, serve func() ua.Response) ua.Response {
			time.Sleep(200 * time.Millisecond)
			return serve()
		})
		if err := try(t, New(plc.Link(), nil)); err != nil {
			t.Errorf("%v off: %v", offset, err)
		}
	}
}

// renewing returns a session whose keys are being renewed, which lasts until the channel that it is given closes.
func renewing(t *testing.T, until <-chan struct{}) *Session {
	plc := opctest.Start(t)
	begun := make(chan struct{})
	begin := sync.OnceFunc(func() { close(begun) })
	on(plc, func(r *ua.OpenSecureChannelRequest, serve func() ua.Response) ua.Response {
		if r.RequestType == ua.SecurityTokenRequestTypeRenew {
			begin()
			<-until
		}
		return serve()
	})
	settings := plc.Link()
	settings.Timeout = 4 * time.Second
	l := New(settings, nil)
	l.lifetime = 2 * time.Second
	s := open(t, l)
	<-begun
	return s
}

func TestASlowKeyRenewalEndsNoSession(t *testing.T) {
	t.Parallel()
	done := make(chan struct{})
	s := renewing(t, done)
	s.timeout = time.Second
	time.AfterFunc(1200*time.Millisecond, func() { close(done) })
	if value := read(t, s, "i=2255")[0]; !value.Status.Good() {
		t.Errorf("read %+v", value)
	}
}

// The library holds every call back during a renewal, whatever its context or timeout.
func TestARenewalThatHangsHoldsNoCallForEver(t *testing.T) {
	t.Parallel()
	s := renewing(t, t.Context().Done())
	returned := make(chan struct{})
	go func() {
		defer close(returned)
		_, _ = s.readOnce(resolve(s, "i=2255"), ua.AttributeIDValue) // a server may still take the old keys, or not
	}()
	select {
	case <-returned:
	case <-time.After(time.Minute):
		t.Error("the read still waits")
	}
}

func TestAnotherKindOfServerIsNamedAsSuch(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	defer listener.Close()
	serving.Go(func() {
		if socket, err := listener.Accept(); err == nil {
			defer socket.Close()
			io.WriteString(socket, "HTTP/1.1 400 Bad Request\r\n\r\n")
			io.Copy(io.Discard, socket)
		}
	})
	link := opctest.Start(t).Link()
	link.Endpoint = "opc.tcp://" + listener.Addr().String()
	wantError(t, try(t, New(link, nil)), "not valid OPC UA")
}

func TestAnAnswerOfTheWrongKindIsAnError(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	on(plc, func(*ua.ReadRequest, func() ua.Response) ua.Response { return &ua.WriteResponse{} })
	wantError(t, try(t, New(plc.Link(), nil)), "wrong kind")
}
