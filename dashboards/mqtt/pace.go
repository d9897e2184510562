package mqtt

import "time"

const (
	// Two messages came at the pace at which they were sent if their times on the way
	// differ by no more than jitter, and a hundredth of the time between them.
	jitter     = 60 * time.Millisecond
	minBetween = stateEvery / 2
	// driftParts allows for two clocks that differ in rate by one part in this many.
	driftParts = 5000
)

// pace estimates how old a sender's messages are, from its monotonic clock and this one.
// The two have no common zero, so it takes the fastest message so far to have had no delay.
// That is only sound once the link has been seen to keep pace: a queue that is growing,
// draining or dropping messages shows itself, however long it already is.
type pace struct {
	// zero is when the sender's clock was at zero, going by the fastest message.
	zero   time.Time
	sent   time.Duration // the latest message's time, on the sender's clock
	number uint64

	steady bool
	// Until then: the message to compare others with, and its own estimate of zero.
	markSent time.Duration
	markZero time.Time
}

func (p *pace) observe(number uint64, sent time.Duration, now time.Time) {
	zero := now.Add(-sent)
	first := p.zero.IsZero() || sent < p.sent
	if p.zero = p.zero.Add((sent - p.sent) / driftParts); first || zero.Before(p.zero) {
		p.zero = zero
	}
	between, slower := sent-p.markSent, zero.Sub(p.markZero)
	switch allowed := jitter + between/100; {
	case first || number != p.number+1 || slower < -allowed:
		p.markSent, p.markZero = sent, zero
	case slower <= allowed && between >= minBetween:
		p.steady = true
	}
	p.sent, p.number = sent, number
}

// age is the least time that can have passed since the latest message was sent.
func (p *pace) age(now time.Time) time.Duration { return now.Sub(p.zero.Add(p.sent)) }
