package storage

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// How much history a power cut can lose. Writing seldom spares the disk.
const (
	flushEvery         = 30 * time.Second
	flushNearTripEvery = 3 * time.Second
)

const (
	logReserveBytes   = 128 << 20 // of free disk, which the history leaves alone
	leastHistoryBytes = 4 << 20   // which it may take even so
)

var afterTripKey = []byte("after_trip") // history.afterTrip, in case of a restart

func (h *history) run(ctx context.Context) {
	defer h.file.close()
	for {
		stopping := ctx.Err() != nil
		err := h.drain()
		switch {
		case stopping:
			return
		case err != nil:
			pause(ctx, lastRetry, nil)
		case h.nearTrip():
			pause(ctx, flushNearTripEvery, h.file.wake)
		default:
			pause(ctx, flushEvery, h.file.wake)
		}
	}
}

func (h *history) drain() (err error) {
	for more := true; more && err == nil; h.tried() {
		err = h.file.job(func() (err error) {
			more, err = h.flush()
			return err
		})
	}
	return err
}

// flush writes the oldest of what has changed, and says whether more is waiting.
func (h *history) flush() (more bool, err error) {
	noTrip := func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(afterTripKey, numbers(0)) }
	if err := h.file.ensureOpen(noTrip, h.resume); err != nil {
		return false, err
	}
	b := h.peek()
	if len(b.chunks) == 0 && len(b.trips) == 0 {
		return false, nil
	}
	write := func(tx *bolt.Tx) error { return errors.Join(h.put(tx, b), h.expire(tx, h.file.excessBytes(tx))) }
	limit := h.growthLimit()
	err = h.file.update(limit, write)
	// The disk is short of room, or the free pages are too scattered to hold a chunk.
	for try := 0; try < 8 && errors.Is(err, bolterrors.ErrMaxSizeReached); try++ {
		if err = h.file.update(noLimit, func(tx *bolt.Tx) error { return h.expire(tx, limit/16) }); err == nil {
			err = h.file.update(limit, write)
		}
	}
	if err == nil {
		h.remove(b)
	}
	return b.more, err
}

// growthLimit stops the file growing while the disk is nearly full, so that what
// is left goes to the log. The history then reuses its own oldest pages.
func (h *history) growthLimit() int64 {
	info, err := os.Stat(h.file.path)
	if err != nil {
		return h.file.maxBytes
	}
	spare := max(0, min(h.freeBytes(h.file.path), h.file.maxBytes+logReserveBytes)-logReserveBytes)
	return min(h.file.maxBytes, max(info.Size()+spare, leastHistoryBytes))
}

// resume goes on keeping the minutes after a trip, which may be why the power failed.
func (h *history) resume(tx *bolt.Tx) error {
	left := int(min(number(tx.Bucket(metaBucket).Get(afterTripKey), 0), tripChunks+1))
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range h.unwritten {
		if c.tier == secondTier && left > 0 {
			c.nearTrip = true
			left--
		}
	}
	h.afterTrip = max(h.afterTrip, left)
	return nil
}

// historyBatch is one transaction's worth of history.
type historyBatch struct {
	chunks    map[*chunk]encodedChunk
	trips     []time.Duration
	afterTrip int
	more      bool
}

type encodedChunk struct {
	data     []byte
	revision int
	nearTrip bool
}

func (h *history) peek() historyBatch {
	h.mu.Lock()
	b := historyBatch{chunks: map[*chunk]encodedChunk{}, trips: slices.Clone(h.trips), afterTrip: h.afterTrip}
	waiting := slices.Clone(h.unwritten)
	h.mu.Unlock()

	room := min(maxBatchBytes, h.file.maxBytes/32)
	for _, c := range waiting {
		h.mu.Lock()
		frozen, open := *c, h.open[c.tier] == c
		if open && frozen.revision != frozen.written {
			frozen.columns = slices.Clone(c.columns) // to encode it without holding up Sample
		}
		h.mu.Unlock()
		if frozen.revision == frozen.written {
			continue
		}
		if room <= 0 && !open {
			b.more, b.trips = true, nil // a trip's past must be written before it is copied
			continue
		}
		data := frozen.encode()
		b.chunks[c] = encodedChunk{data, frozen.revision, frozen.nearTrip}
		room -= int64(len(data))
	}
	return b
}

func (h *history) remove(b historyBatch) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for c, encoded := range b.chunks {
		c.written = encoded.revision
	}
	h.forget(func(c *chunk) bool { return c.written == c.revision })
	h.trips = h.trips[len(b.trips):]
}

func (h *history) put(tx *bolt.Tx, b historyBatch) (err error) {
	for c, encoded := range b.chunks {
		key := chunkKey(c.start, h.file.clockAtOpen+c.opened)
		err = errors.Join(err, c.tier.put(tx, key, encoded.data))
		if encoded.nearTrip {
			err = errors.Join(err, tripTier.put(tx, key, encoded.data))
		}
	}
	for _, trip := range b.trips {
		err = errors.Join(err, keepBefore(tx, h.file.clockAtOpen+trip))
	}
	return errors.Join(err, tx.Bucket(metaBucket).Put(afterTripKey, numbers(uint64(b.afterTrip))))
}

// keepBefore copies to the trips the last chunks of seconds begun by a running time.
func keepBefore(tx *bolt.Tx, running time.Duration) error {
	seconds, trips, ages := tx.Bucket(secondTier.chunks), tx.Bucket(tripTier.chunks), tx.Bucket(secondTier.ages).Cursor()
	age, _ := ages.Seek(numbers(uint64(running + 1)))
	if age == nil {
		age, _ = ages.Last()
	} else {
		age, _ = ages.Prev()
	}
	for n := 0; n <= tripChunks && age != nil; n++ {
		key := swapHalves(age)
		if data := seconds.Get(key); !bytes.Equal(data, trips.Get(key)) {
			if err := tripTier.put(tx, key, bytes.Clone(data)); err != nil {
				return err
			}
		}
		age, _ = ages.Prev()
	}
	return nil
}

// expire deletes what is too old, and then excessBytes from whichever tier is
// largest, so that each can count on a third of the room.
func (h *history) expire(tx *bolt.Tx, excessBytes int64) error {
	const maxDeletions = 4096 // in one transaction; the next flush goes on
	budget := maxDeletions
	for _, t := range tiers {
		keep := cmp.Or(t.keep, h.keepEvents)
		for ; budget > 0; budget-- {
			begun, ok := t.oldest(tx)
			if !ok || h.file.now()-begun-time.Duration(t.span())*time.Second <= keep {
				break
			}
			freed, err := t.deleteOldest(tx)
			if err != nil {
				return err
			}
			excessBytes -= freed
		}
	}
	for ; budget > 0 && excessBytes > 0; budget-- {
		freed, err := largestTier(tx).deleteOldest(tx)
		if err != nil || freed == 0 {
			return err
		}
		excessBytes -= freed
	}
	return nil
}
