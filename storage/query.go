package storage

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/logic"
)

// MaxLimit is the most events in one [Page].
const MaxLimit = 1000

const (
	defaultLimit = 100
	// maxExamined bounds the events and blocks that one call looks at.
	maxExamined = 20_000
)

// Query chooses events. Its zero fields choose them all.
type Query struct {
	After, Before uint64    // seqs; neither is included
	Since, Until  time.Time // Since is included, and Until is not
	Kinds         []logic.EventKind
	Space, Tag    string
	Limit         int // 100 by default, and at most MaxLimit
	NewestFirst   bool
}

// Page is one answer to a [Query].
type Page struct {
	Events []Record `json:"events"` // never null
	// More means that the search is not finished. Work per call is bounded, so
	// a page may be short, or even empty, and still have More.
	More bool `json:"more"`
	// Next is the After with which to go on, or with NewestFirst the Before.
	Next uint64 `json:"next"`
}

// Resume returns the query for the page that follows.
func (q Query) Resume(page Page) Query {
	if q.NewestFirst {
		q.Before = page.Next
	} else {
		q.After = page.Next
	}
	return q
}

// Events returns one page of the events that are safely on disk.
func (l *Log) Events(q Query) (Page, error) {
	page, _, err := l.search(q, false)
	if err != nil {
		return Page{Events: []Record{}}, err
	}
	return page, nil
}

// search is Events, with the stored lines if they are wanted. After an error it
// still returns what it had found.
func (l *Log) search(q Query, wantLines bool) (page Page, lines [][]byte, err error) {
	q.Limit = min(cmp.Or(max(q.Limit, 0), defaultLimit), MaxLimit)
	page.Events = []Record{}
	needles := q.needles()
	err = l.view(func(tx *bolt.Tx) error {
		anchor, head, err := l.extent(tx)
		if err != nil {
			return err
		}
		w := newWalk(tx, q, anchor.Seq, head.Seq)
		defer func() { page.More, page.Next = w.more(), w.resumeAt() }()
		for examined := 0; w.more() && examined < maxExamined && len(page.Events) < q.Limit; examined++ {
			seq, line := w.next()
			if line == nil || !mayMatch(line, needles) {
				continue
			}
			var record Record
			if json.Unmarshal(line, &record) != nil || record.Seq != seq {
				return damaged("event %d is unreadable", seq)
			}
			if !q.matches(&record) {
				continue
			}
			page.Events = append(page.Events, record)
			if wantLines {
				lines = append(lines, bytes.Clone(line))
			}
		}
		return nil
	})
	return page, lines, err
}

func (q *Query) matches(r *Record) bool {
	return (q.Since.IsZero() || !r.Time.Before(q.Since)) &&
		(q.Until.IsZero() || r.Time.Before(q.Until)) &&
		(len(q.Kinds) == 0 || slices.Contains(q.Kinds, r.Kind)) &&
		(q.Space == "" || q.Space == r.Space) &&
		(q.Tag == "" || q.Tag == r.Tag)
}

// needles lists text that a matching line must hold: one from each group.
// Looking for it costs far less than decoding the line.
func (q *Query) needles() (groups [][][]byte) {
	quote := func(text string) []byte {
		quoted, _ := json.Marshal(text) // a string always encodes
		return quoted
	}
	for _, text := range []string{q.Space, q.Tag} {
		if text != "" {
			groups = append(groups, [][]byte{quote(text)})
		}
	}
	if len(q.Kinds) > 0 {
		var kinds [][]byte
		for _, kind := range q.Kinds {
			kinds = append(kinds, quote(string(kind)))
		}
		groups = append(groups, kinds)
	}
	return groups
}

func mayMatch(line []byte, needles [][][]byte) bool {
	for _, group := range needles {
		if !slices.ContainsFunc(group, func(needle []byte) bool { return bytes.Contains(line, needle) }) {
			return false
		}
	}
	return true
}

// walk visits the seqs between low and high, neither included, from one end.
type walk struct {
	query         Query
	lines, blocks *bolt.Bucket
	low, high     uint64
	wanted        uint64 // one more than the last block found to be within the query's times
}

func newWalk(tx *bolt.Tx, q Query, anchor, head uint64) *walk {
	w := &walk{query: q, lines: tx.Bucket(eventsBucket), blocks: tx.Bucket(blocksBucket)}
	w.low, w.high = max(q.After, anchor), min(cmp.Or(q.Before, head+1), head+1)
	return w
}

func (w *walk) more() bool { return w.low < w.high-1 }

func (w *walk) resumeAt() uint64 {
	if w.query.NewestFirst {
		return w.high
	}
	return w.low
}

// next returns the next line. It is nil for one that is missing, or after
// passing over a whole block that lies outside the query's times.
func (w *walk) next() (seq uint64, line []byte) {
	if seq = w.low + 1; w.query.NewestFirst {
		seq = w.high - 1
	}
	first, last := seq, seq
	if w.withinTimes(seq / blockEvents) {
		line = w.lines.Get(numbers(seq))
	} else {
		first = seq - seq%blockEvents
		last = first + blockEvents - 1
	}
	if w.query.NewestFirst {
		w.high = max(first, w.low+1)
	} else {
		w.low = min(last, w.high-1)
	}
	return seq, line
}

func (w *walk) withinTimes(index uint64) bool {
	since, until := w.query.Since, w.query.Until
	if w.wanted == index+1 || since.IsZero() && until.IsZero() {
		return true
	}
	if data := w.blocks.Get(numbers(index)); data != nil {
		b := decodeBlock(data)
		if !since.IsZero() && b.latest < since.Unix() || !until.IsZero() && b.earliest > until.Unix() {
			return false
		}
	}
	w.wanted = index + 1
	return true
}
