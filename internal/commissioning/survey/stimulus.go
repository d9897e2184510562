package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"nh3guard/logic"
)

// A test is asked for briefly and renewed, so that it soon ends if the survey does.
const (
	shortLease   = 30 * time.Second
	testGasLease = 3 * time.Minute
	renewWithin  = 10 * time.Second
)

var errTestEnded = errors.New("the controller, or a person at a panel, ended or changed the test")

// lease is the survey's test in the controller: an injection, a notice of test gas, or a stopped watchdog.
type lease struct {
	controller Controller
	test       *logic.Command // in force, or nil
	renewed    time.Time
}

// hold begins a test, or changes the one in force.
func (l *lease) hold(ctx context.Context, test logic.Command) error {
	if l.lost() {
		return errTestEnded
	}
	if err := command(ctx, l.controller, test); err != nil {
		return err
	}
	l.test, l.renewed = &test, time.Now()
	return nil
}

// keep renews the test in time. It fails once the test is not the survey's.
func (l *lease) keep(ctx context.Context) error {
	switch {
	case l.lost():
		return errTestEnded
	case l.test != nil && time.Since(l.renewed) > l.test.For-renewWithin:
		return l.hold(ctx, *l.test)
	}
	return nil
}

func (l *lease) end(ctx context.Context) error {
	switch {
	case l.test == nil:
		return nil
	case l.lost():
		return errTestEnded // any test that runs now is another person's
	}
	actor := l.test.Actor
	l.test = nil
	return command(ctx, l.controller, logic.Command{Kind: logic.EndTest, Actor: actor})
}

// lost reports whether the test was ended from elsewhere, as it is by real gas, or was
// changed: a value injected from a panel must not count as test gas.
func (l *lease) lost() bool {
	if l.test == nil {
		return false
	}
	snapshot, _ := l.controller.Latest()
	is, own := snapshot.Test, l.test
	return is == nil || cmp.Or(is.Watchdog, is.Tag) != own.Tag || is.Actor != own.Actor || is.InjectedPPM != own.PPM || is.Withholds != own.Withhold
}

// change puts a new set of stimuli in force.
func (r *run) change(ctx context.Context, stimuli []Stimulus) (err error) {
	for _, old := range slices.Backward(r.inForce) {
		if !slices.ContainsFunc(stimuli, func(s Stimulus) bool { return s.Kind == old.Kind && s.Tag == old.Tag }) {
			err = errors.Join(err, r.remove(ctx, old))
		}
	}
	r.inForce = stimuli
	for i := 0; i < len(stimuli) && err == nil; i++ {
		err = r.apply(ctx, stimuli[i])
	}
	return err
}

func (r *run) apply(ctx context.Context, s Stimulus) (err error) {
	switch {
	case s.Kind == manualStart:
		return command(ctx, r.controller, logic.Command{Kind: logic.Start, Actor: r.Actor, Space: s.Tag, Effect: s.effect})
	case s.Kind == engineersCall:
		return command(ctx, r.controller, logic.Command{Kind: logic.CallEngineers, Actor: r.Actor})
	case s.Kind != Gas:
	case r.injects():
		err = r.lease.hold(ctx, r.gasTest(s.Tag, s.Value))
	case r.Stimulus == TestGas || r.withholds:
		err = r.lease.hold(ctx, r.gasTest(s.Tag, 0))
	}
	if err != nil {
		return err
	}
	return r.bench.Apply(ctx, s)
}

// withholdsRealGas reports whether the test must stay in force until the detector has cleared, or its trip would be real.
func (r *run) withholdsRealGas() bool { return r.withholds && !r.injects() }

func (r *run) remove(ctx context.Context, s Stimulus) (err error) {
	switch {
	case s.Kind == manualStart || s.Kind == engineersCall:
		return nil
	case s.Kind == Gas && !r.withholdsRealGas():
		err = r.lease.end(ctx)
	}
	return errors.Join(err, r.bench.Remove(ctx, s))
}

func (r *run) gasTest(tag string, injectedPPM float64) logic.Command {
	test := logic.Command{Kind: logic.Test, Actor: r.Actor, Tag: tag, PPM: injectedPPM, For: shortLease, Withhold: r.withholds}
	if r.Stimulus == TestGas {
		test.For = testGasLease
	}
	return test
}

// abort ends the test and any stimulus that is still in force, even if the context has ended.
func (r *run) abort(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if err := errors.Join(r.lease.end(ctx), r.change(ctx, nil)); err != nil && !errors.Is(err, errTestEnded) {
		r.remark("The test could not be ended, and will expire by itself: %v.", err)
	}
}

func (r *run) remark(format string, args ...any) {
	r.Remarks = append(r.Remarks, fmt.Sprintf(format, args...))
}
