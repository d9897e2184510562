package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// Verdict is the result of checking the hash chain.
type Verdict struct {
	OK    bool   `json:"ok"`
	First uint64 `json:"first"` // the first seq that is kept
	Count uint64 `json:"count"` // how many events were found intact
	Head  Head   `json:"head"`  // the last of those
	// BadSeq is the first event that is altered, missing or unreadable.
	BadSeq uint64 `json:"bad_seq,omitempty"`
	Text   string `json:"text"` // the verdict as a sentence
	// Unstored is as [Log.Unstored]. The chain can be intact without those events.
	Unstored int `json:"unstored,omitempty"`
}

// Verify checks every event against the one before it, and against each
// witness: a head that was noted elsewhere, as in a survey report. A broken log
// gives a Verdict that is not OK; an error means that it could not be checked.
func (l *Log) Verify(ctx context.Context, witnesses ...Head) (Verdict, error) {
	v := &verifier{log: l, witnesses: slices.Clone(witnesses)}
	own := l.marked
	if l.durable != nil {
		own, _ = l.durable()
	}
	v.own, v.goal = own, own.Seq
	for _, witness := range witnesses {
		v.goal = max(v.goal, witness.Seq)
	}
	for !v.started || v.Text == "" && v.Head.Seq < v.goal {
		if err := ctx.Err(); err != nil {
			return Verdict{}, err
		}
		if err := l.view(v.advance); errors.Is(err, ErrDamaged) {
			v.fail(v.Head.Seq+1, "cannot be read: "+err.Error())
			break
		} else if err != nil {
			return Verdict{}, err
		}
	}
	if v.Text == "" {
		v.OK, v.Text = true, "The log is intact, and empty."
		if v.Count > 0 {
			v.Text = fmt.Sprintf("The log is intact: %d events, %d to %d. The last has the hash %s.", v.Count, v.First, v.Head.Seq, v.Head.Hash)
		}
	}
	if v.Unstored = l.Unstored(); v.Unstored > 0 {
		v.Text += fmt.Sprintf(" It is not complete: the disk did not store %d later events.", v.Unstored)
	}
	return v.Verdict, nil
}

type verifier struct {
	Verdict
	log       *Log
	own       Head // the data folder's own record of its head
	witnesses []Head
	goal      uint64 // the chain must reach this far
	started   bool
}

// advance checks the next stretch, in a transaction short enough to trouble no writer.
func (v *verifier) advance(tx *bolt.Tx) error {
	anchor, head, err := v.log.extent(tx)
	if err != nil {
		return err
	}
	if !v.started || anchor.Seq > v.Head.Seq { // events may expire meanwhile
		v.begin(tx, anchor, head)
	}
	lines := tx.Bucket(eventsBucket)
	for n := 0; n < maxExamined && v.Text == "" && v.Head.Seq < v.goal; n++ {
		seq := v.Head.Seq + 1
		line := lines.Get(numbers(seq))
		hash, ok := follows(v.Head, line)
		switch {
		case line == nil:
			v.fail(seq, fmt.Sprintf("is missing; the log should run to %d", v.goal))
		case !ok:
			v.fail(seq, "has been altered")
		case v.agrees(Head{seq, hash}, head):
			v.Head = Head{seq, hash}
			v.Count++
		}
	}
	return nil
}

func (v *verifier) begin(tx *bolt.Tx, anchor, head Head) {
	v.started, v.First, v.Count, v.Head = true, anchor.Seq+1, 0, anchor
	v.goal = max(v.goal, head.Seq)
	if last, _ := tx.Bucket(eventsBucket).Cursor().Last(); v.log.durable == nil && last != nil {
		v.goal = max(v.goal, number(last, 0)) // so that lines added past the head are checked too
	}
	for _, witness := range v.witnesses {
		if witness.Seq < anchor.Seq {
			v.fail(witness.Seq, fmt.Sprintf("is no longer kept, so its hash cannot be compared; the log begins at %d", v.First))
			return
		}
	}
	v.agrees(anchor, head)
}

// agrees compares a link of the chain with every other record of it.
func (v *verifier) agrees(link, head Head) bool {
	differs := func(other Head) bool { return other.Seq == link.Seq && other.Hash != link.Hash }
	if differs(head) || differs(v.own) || slices.ContainsFunc(v.witnesses, differs) {
		v.fail(link.Seq, "does not have the hash that was noted for it: it or an earlier event was rewritten")
		return false
	}
	return true
}

func (v *verifier) fail(seq uint64, what string) {
	v.BadSeq, v.Text = seq, fmt.Sprintf("Event %d %s.", seq, what)
}
