package storage

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
)

// The files in a data folder.
const (
	logName     = "events.db"
	markName    = "events.head"
	historyName = "history.db"
)

// formatVersion is that of both databases. docs/event-log.md describes it.
const formatVersion = 1

var (
	metaBucket = []byte("meta")
	versionKey = []byte("version")
	clockKey   = []byte("running_ns") // how long controllers have had the file open
	headKey    = []byte("head")       // the last event
	anchorKey  = []byte("anchor")     // the event before the first that is kept

	eventsBucket = []byte("events") // seq: the event's line
	blocksBucket = []byte("blocks") // seq / blockEvents: a block
	savedBucket  = []byte("saved")  // name: sealed JSON
)

var errNewer = errors.New("was written by a newer nh3guard, and is left untouched; install that version again, or move the file away")

// damaged describes what is wrong inside a file.
func damaged(format string, args ...any) error {
	return fmt.Errorf("%w (%s)", ErrDamaged, fmt.Sprintf(format, args...))
}

// checkVersion makes sure that a file is of a known version, and has these buckets.
func checkVersion(tx *bolt.Tx, buckets [][]byte) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return damaged("no format version")
	}
	if number(meta.Get(versionKey), 0) > formatVersion {
		return errNewer
	}
	for _, name := range buckets {
		if tx.Bucket(name) == nil {
			return damaged("no %s", name)
		}
	}
	return nil
}

// runningTime reads the file's own clock. Ages are measured on it, so that no
// setting of the ship's clock makes anything expire.
func runningTime(tx *bolt.Tx) time.Duration {
	return time.Duration(number(tx.Bucket(metaBucket).Get(clockKey), 0))
}

// seal prefixes a checksum, since bbolt does not notice a changed byte.
func seal(data []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(data)), data...)
}

func unseal(sealed []byte) (data []byte, ok bool) {
	if len(sealed) < crc32.Size {
		return nil, false
	}
	data = sealed[crc32.Size:]
	return data, binary.BigEndian.Uint32(sealed) == crc32.ChecksumIEEE(data)
}

func putHead(tx *bolt.Tx, key []byte, head Head) error {
	return tx.Bucket(metaBucket).Put(key, seal(append(numbers(head.Seq), head.Hash...)))
}

func getHead(tx *bolt.Tx, key []byte) (Head, error) {
	data, ok := unseal(tx.Bucket(metaBucket).Get(key))
	if !ok || len(data) < 8 {
		return Head{}, damaged("the %s of the chain is unreadable", key)
	}
	return Head{Seq: number(data, 0), Hash: string(data[8:])}, nil
}

// readSaved returns every saved value's JSON.
func readSaved(tx *bolt.Tx) (map[string][]byte, error) {
	saved := map[string][]byte{}
	return saved, tx.Bucket(savedBucket).ForEach(func(name, sealed []byte) error {
		data, ok := unseal(sealed)
		if !ok {
			return damaged("the saved value %q has changed", name)
		}
		saved[string(name)] = bytes.Clone(data)
		return nil
	})
}

func putSaved(tx *bolt.Tx, saved map[string][]byte) error {
	for name, data := range saved {
		if err := tx.Bucket(savedBucket).Put([]byte(name), seal(data)); err != nil {
			return err
		}
	}
	return nil
}

// The mark is a copy of the head, outside the database. It shows when the log's
// tail has gone, and lets numbering go on after a damaged log. It is written
// after the commit and not synced, so it may lag but never lead.
type mark struct {
	Version int `json:"version"`
	Head
	Check uint32 `json:"check"`
}

const markBytes = 160 // always the same, so that it is overwritten in place

func checksum(head Head) uint32 { return crc32.ChecksumIEEE(fmt.Append(nil, head.Seq, head.Hash)) }

func writeMark(dir string, head Head) error {
	text, err := json.Marshal(mark{formatVersion, head, checksum(head)})
	if err != nil {
		return err
	}
	f, err := os.OpenFile(filepath.Join(dir, markName), os.O_WRONLY|os.O_CREATE, fileMode)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "%-*s\n", markBytes-1, text)
	return errors.Join(err, f.Close())
}

// readMark returns the zero Head when there is no sound mark.
func readMark(dir string) Head {
	var m mark
	text, err := os.ReadFile(filepath.Join(dir, markName))
	if err != nil || json.Unmarshal(text, &m) != nil || m.Check != checksum(m.Head) {
		return Head{}
	}
	return m.Head
}

// blockEvents is how many events share an entry in the index by time, and expire together.
const blockEvents = 256

// block sums up blockEvents events. Their times need not be in order.
type block struct {
	earliest, latest int64         // Unix seconds
	written          time.Duration // the running time of the last
}

func (b block) encode() []byte {
	return numbers(uint64(b.earliest), uint64(b.latest), uint64(b.written))
}

func decodeBlock(data []byte) block {
	return block{int64(number(data, 0)), int64(number(data, 1)), time.Duration(number(data, 2))}
}
