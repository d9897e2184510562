package storage

import (
	"bytes"
	"errors"
	"time"

	bolt "go.etcd.io/bbolt"
)

// tier is one level of detail in the history.
type tier struct {
	// chunks maps a start and a running time to a chunk. A clock that is set back
	// therefore overwrites nothing. The bucket's sequence counts its bytes.
	chunks []byte
	// ages holds the same keys with their halves swapped: the oldest comes first.
	ages         []byte
	step         int64 // seconds in a slot
	columnLength int
	keep         time.Duration // zero means as long as the events
}

var (
	secondTier = &tier{[]byte("seconds"), []byte("seconds_by_age"), 1, chunkSlots, 48 * time.Hour}
	minuteTier = &tier{[]byte("minutes"), []byte("minutes_by_age"), 60, 2 * chunkSlots, 90 * 24 * time.Hour}
	tripTier   = &tier{[]byte("trips"), []byte("trips_by_age"), 1, chunkSlots, 0}

	tiers          = []*tier{secondTier, minuteTier, tripTier}
	historyBuckets = [][]byte{secondTier.chunks, secondTier.ages, minuteTier.chunks, minuteTier.ages, tripTier.chunks, tripTier.ages}
)

// span is the seconds in a chunk.
func (t *tier) span() int64 { return t.step * chunkSlots }

// signBit, flipped, makes times before 1970 sort first.
const signBit = 1 << 63

func chunkKey(start int64, running time.Duration) []byte {
	return numbers(uint64(start)^signBit, uint64(running))
}

func chunkStart(key []byte) int64 { return int64(number(key, 0) ^ signBit) }

func swapHalves(key []byte) []byte { return numbers(number(key, 1), number(key, 0)) }

func (t *tier) put(tx *bolt.Tx, key, data []byte) error {
	chunks, ages := tx.Bucket(t.chunks), tx.Bucket(t.ages)
	chunks.FillPercent, ages.FillPercent = 1, 1
	size := chunks.Sequence() + uint64(len(data)) - uint64(len(chunks.Get(key)))
	return errors.Join(chunks.SetSequence(size), chunks.Put(key, data), ages.Put(swapHalves(key), []byte{}))
}

// oldest returns the running time at which the oldest chunk was begun.
func (t *tier) oldest(tx *bolt.Tx) (begun time.Duration, ok bool) {
	key, _ := tx.Bucket(t.ages).Cursor().First()
	if key == nil {
		return 0, false
	}
	return time.Duration(number(key, 0)), true
}

// deleteOldest returns about how many bytes it freed, which is zero if there was no chunk.
func (t *tier) deleteOldest(tx *bolt.Tx) (int64, error) {
	chunks, ages := tx.Bucket(t.chunks), tx.Bucket(t.ages)
	age, _ := ages.Cursor().First()
	if age == nil {
		return 0, nil
	}
	key := swapHalves(age)
	size := len(chunks.Get(key))
	return int64(size + 4*len(key)),
		errors.Join(chunks.SetSequence(chunks.Sequence()-uint64(size)), chunks.Delete(key), ages.Delete(bytes.Clone(age)))
}

func largestTier(tx *bolt.Tx) *tier {
	largest := tiers[0]
	for _, t := range tiers[1:] {
		if tx.Bucket(t.chunks).Sequence() > tx.Bucket(largest.chunks).Sequence() {
			largest = t
		}
	}
	return largest
}
