package storage

import (
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// maxExpiredBlocks bounds one transaction's deletions. It is more than a batch adds.
const maxExpiredBlocks = 48

// expire deletes the oldest events when they are too old or the file is too
// full. The anchor moves up to the last one deleted, so the rest still verify.
func (w *writer) expire(commitErr error) error {
	var last uint64
	var reason string
	err := w.file.view(func(tx *bolt.Tx) error {
		excess := w.file.excessBytes(tx)
		// While another reader holds pages, deleting would free none.
		if errors.Is(commitErr, bolterrors.ErrMaxSizeReached) && tx.DB().Stats().OpenTxN == 1 {
			excess = max(excess, w.file.maxBytes/16)
		}
		last, reason = w.due(tx, excess)
		return nil
	})
	if err != nil || last == 0 {
		return nil // a failure to read shows in the commit, and expiry can wait
	}
	var before, anchor Head
	err = w.file.update(noLimit, func(tx *bolt.Tx) (err error) {
		if before, err = getHead(tx, anchorKey); err != nil {
			return err
		}
		anchor, err = deleteThrough(tx, before, last)
		return err
	})
	if err == nil {
		w.queue.note(eventsExpired, fmt.Sprintf("Events %d to %d were deleted %s. The last had the hash %s.",
			before.Seq+1, anchor.Seq, reason, anchor.Hash))
	}
	return err
}

// due returns the last seq that should go, or zero. The newest block always stays.
func (w *writer) due(tx *bolt.Tx, excessBytes int64) (last uint64, reason string) {
	reason = "because of their age"
	blocks, lines := tx.Bucket(blocksBucket).Cursor(), tx.Bucket(eventsBucket).Cursor()
	key, data := blocks.First()
	for n := 0; n < maxExpiredBlocks && key != nil; n++ {
		first := number(key, 0) * blockEvents
		young := w.file.now()-decodeBlock(data).written <= w.keepEvents
		if first+blockEvents > w.head.Seq || young && excessBytes <= 0 {
			break
		}
		if young {
			reason = "to keep the log within its size"
		}
		last = first + blockEvents - 1
		for seq, line := lines.Seek(numbers(first)); seq != nil && number(seq, 0) <= last; seq, line = lines.Next() {
			excessBytes -= int64(len(line))
		}
		key, data = blocks.Next()
	}
	return last, reason
}

// deleteThrough deletes the events after anchor up to last, and returns the new
// anchor. It checks them as they go, so that expiry never hides an alteration.
func deleteThrough(tx *bolt.Tx, anchor Head, last uint64) (Head, error) {
	lines, blocks := tx.Bucket(eventsBucket), tx.Bucket(blocksBucket)
	// By key, since deleting under a cursor skips keys.
	for seq := anchor.Seq + 1; seq <= last; seq++ {
		hash, ok := follows(anchor, lines.Get(numbers(seq)))
		if !ok {
			return anchor, damaged("event %d is altered or missing", seq)
		}
		anchor = Head{seq, hash}
		if err := lines.Delete(numbers(seq)); err != nil {
			return anchor, err
		}
		if (seq+1)%blockEvents == 0 {
			if err := blocks.Delete(numbers(seq / blockEvents)); err != nil {
				return anchor, err
			}
		}
	}
	return anchor, putHead(tx, anchorKey, anchor)
}
