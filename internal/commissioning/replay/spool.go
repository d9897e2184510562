package replay

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"time"
)

// blockSamples is about how many samples are held in memory.
const blockSamples = 1 << 15

// moment is one row of readings.
type moment struct {
	Row     int // zero for one that a ramp adds
	At      time.Time
	Samples []sample
}

type sample struct {
	Detector int32
	Fault    uint8 // an index into faults
	PPM      float64
}

// spool keeps a log's readings between checking them and playing them. Nothing may be played
// before the whole log is known to be sound, and a log with its newest row first is played backwards.
type spool struct {
	latest  []moment // not yet in the file
	samples int
	file    *os.File // made only for a long log
	ends    []int64  // of each block in the file
}

func (s *spool) add(m moment) error {
	if s.samples >= blockSamples {
		if err := s.flush(); err != nil {
			return fmt.Errorf("a long log needs a temporary file: %w; make room, or set TMPDIR to another folder", err)
		}
	}
	s.latest, s.samples = append(s.latest, m), s.samples+len(m.Samples)
	return nil
}

func (s *spool) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "nh3guard-replay-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where the system allows this, not even Ctrl-C leaves the file behind
	}
	if err := gob.NewEncoder(s.file).Encode(s.latest); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.latest, s.samples, s.ends = s.latest[:0], 0, append(s.ends, end)
	return err
}

// moments returns everything in the order in which it was added, or in the opposite order.
func (s *spool) moments(backwards bool) iter.Seq2[moment, error] {
	nth := func(i, count int) int {
		if backwards {
			return count - 1 - i
		}
		return i
	}
	return func(yield func(moment, error) bool) {
		for i := range len(s.ends) + 1 {
			block, err := s.block(nth(i, len(s.ends)+1))
			if err != nil {
				yield(moment{}, fmt.Errorf("the temporary file cannot be read: %w; check the disk", err))
				return
			}
			for j := range block {
				if !yield(block[nth(j, len(block))], nil) {
					return
				}
			}
		}
	}
}

func (s *spool) block(index int) (block []moment, err error) {
	if index == len(s.ends) {
		return s.latest, nil
	}
	var start int64
	if index > 0 {
		start = s.ends[index-1]
	}
	err = gob.NewDecoder(io.NewSectionReader(s.file, start, s.ends[index]-start)).Decode(&block)
	return block, err
}

func (s *spool) close() error {
	if s.file == nil {
		return nil
	}
	closed, removed := s.file.Close(), os.Remove(s.file.Name())
	if errors.Is(removed, os.ErrNotExist) {
		removed = nil
	}
	return errors.Join(closed, removed)
}
