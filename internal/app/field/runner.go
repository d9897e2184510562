package field

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/actuators"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// missedTimeouts without a whole poll stop the watchdog.
const missedTimeouts = 3

// polls is what one session's other loops know of its polls.
type polls struct {
	endedAt atomic.Pointer[time.Time] // the latest whole one
	turns   *link.Turns
}

// runner runs one link's points.
type runner struct {
	field  *Field
	index  int
	dialer link.Dialer
	bank   *actuators.Bank

	unfed atomic.Bool // the logic wants the watchdog to stand still
	fedAt uint64      // the field's steps at the watchdog's latest toggle
}

func (l *runner) run(ctx context.Context, report func(*logic.Report)) {
	var cause string
	var heard atomic.Bool // whether anything has been reported since that cause
	link.Run(ctx, l.dialer, func(s link.Session) error {
		return l.serve(ctx, s, func(r *logic.Report) {
			heard.Store(true)
			report(r)
		})
	}, func(err error) {
		if heard.Swap(false) || err.Error() != cause {
			cause = err.Error()
			report(&logic.Report{Link: l.index, Lost: cause})
		}
		if p, ok := errors.AsType[*contain.Panic](err); ok {
			select {
			case l.field.panics <- p:
			default:
			}
		}
	})
}

// serve works one session. When it returns, every goroutine that could report has ended.
func (l *runner) serve(ctx context.Context, s link.Session, report func(*logic.Report)) error {
	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, s.Close)() // which ends the calls in flight
	v := l.field.vessel
	poller := sensors.NewPoller(v, l.index, s)
	start := func(loop func(context.Context) error) {
		group.Go(func() error { return contain.Call(func() error { return loop(ctx) }) })
	}
	start(func(ctx context.Context) error {
		driver, err := l.bank.Attach(s, report)
		if err != nil {
			return err
		}
		polls := &polls{turns: &driver.Turns}
		start(driver.Write)
		start(driver.Rewrite)
		start(driver.ReadBack)
		start(s.Watch)
		if node := v.Links[l.index].Watchdog; node != "" {
			start(func(ctx context.Context) error { return l.feed(ctx, actuators.NewWatchdog(s, node), polls, report) })
		}
		if bus, slow := s.(link.Bus); slow {
			bus.OnProgress(func() {
				report(&logic.Report{Link: l.index})
				polls.endedAt.Store(new(time.Now()))
			})
		}
		return l.poll(ctx, poller, polls, report)
	})
	return group.Wait()
}

func (l *runner) poll(ctx context.Context, poller *sensors.Poller, polls *polls, report func(*logic.Report)) error {
	period := link.PollPeriod(l.field.vessel, l.index)
	arrived := func(r *logic.Report) {
		if report(r); !r.Partial {
			polls.endedAt.Store(new(time.Now()))
		}
		l.bank.GiveWay(period / 10)
	}
	return sleep.Every(ctx, period, func() error {
		err := poller.Poll(arrived)
		if err == nil {
			polls.turns.Polled()
		}
		return err
	})
}

// feed toggles the watchdog. It stops when the event loop does, and when polls
// have not completed for as long as it takes to lose the link.
func (l *runner) feed(ctx context.Context, watchdog *actuators.Watchdog, polls *polls, report func(*logic.Report)) error {
	v := l.field.vessel
	period := link.PollPeriod(v, l.index)
	patience := period + missedTimeouts*v.Links[l.index].Timeout
	span := min(period, actuators.WatchdogPeriod)
	first := sleep.LastBeat(span).Add(span * 3 / 4) // between two polls
	var begun bool
	return polls.turns.Every(ctx, first, actuators.WatchdogPeriod, func() error {
		steps, polled := l.field.steps.Load(), polls.endedAt.Load()
		if steps == l.fedAt || l.unfed.Load() || polled == nil || time.Since(*polled) > patience {
			return nil
		}
		// The first toggle tells the PLC to heed this controller's variables, so they must be right by then.
		if begun = begun || l.bank.Settled(); !begun {
			return nil
		}
		l.fedAt = steps
		result, err := watchdog.Toggle()
		if err == nil {
			report(&logic.Report{Link: l.index, Watchdog: &result})
		}
		return err
	})
}
