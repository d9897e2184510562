package field

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/actuators"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// link runs one PLC's points.
type link struct {
	field *Field
	index int
	opc   *opcua.Link
	bank  *actuators.Bank
	fedAt uint64 // the field's steps at the watchdog's latest toggle
}

func (l *link) run(ctx context.Context, report func(*logic.Report)) {
	var cause string
	var heard atomic.Bool // whether anything has been reported since that cause
	l.opc.Run(ctx, func(s *opcua.Session) error {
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
func (l *link) serve(ctx context.Context, s *opcua.Session, report func(*logic.Report)) error {
	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, s.Close)() // which ends the calls in flight
	v := l.field.vessel
	poller := sensors.NewPoller(v, l.index, s)
	var watchdog *actuators.Watchdog
	if node := v.Links[l.index].Watchdog; node != "" {
		watchdog = actuators.NewWatchdog(s, node)
	}
	start := func(loop func(context.Context) error) {
		group.Go(func() error { return contain.Call(func() error { return loop(ctx) }) })
	}
	start(func(ctx context.Context) error {
		driver, err := l.bank.Attach(s, report)
		if err != nil {
			return err
		}
		start(driver.Write)
		start(driver.Rewrite)
		start(driver.ReadBack)
		start(s.Watch)
		if watchdog != nil {
			start(func(ctx context.Context) error { return l.feed(ctx, watchdog, report) })
		}
		return l.poll(ctx, poller, report)
	})
	return group.Wait()
}

func (l *link) poll(ctx context.Context, poller *sensors.Poller, report func(*logic.Report)) error {
	period := l.field.vessel.Poll
	arrived := func(r *logic.Report) {
		report(r)
		l.bank.GiveWay(period / 10)
	}
	return every(ctx, period, func() error { return poller.Poll(arrived) })
}

// feed toggles the watchdog, out of step with both the poll and the read-back.
func (l *link) feed(ctx context.Context, watchdog *actuators.Watchdog, report func(*logic.Report)) error {
	sleep.For(ctx, min(l.field.vessel.Poll, actuators.WatchdogPeriod)*3/4)
	return every(ctx, actuators.WatchdogPeriod, func() error {
		steps := l.field.steps.Load()
		if steps == l.fedAt {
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

// every runs work now and then once a period, until it fails or ctx ends.
func every(ctx context.Context, period time.Duration, work func() error) error {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for ctx.Err() == nil {
		if err := work(); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
	return nil
}
