package storage

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/internal/formats/textfile"
)

// Format is a way to write out events.
type Format string

// The formats.
const (
	JSONLines Format = "jsonl" // the stored bytes, from which anyone can check the hash chain
	CSV       Format = "csv"
)

// ParseFormat reads a format's name.
func ParseFormat(name string) (Format, error) {
	if format := Format(strings.ToLower(name)); format == JSONLines || format == CSV {
		return format, nil
	}
	return "", fmt.Errorf("there is no format %q; use %s or %s", name, JSONLines, CSV)
}

// Export writes every event that q chooses, up to the head as it is now. A
// Limit counts in all, and zero means none. It reads a page at a time, so a slow
// w holds up nobody. What could be read before an error has been written.
func (l *Log) Export(ctx context.Context, w io.Writer, format Format, q Query) error {
	format, err := ParseFormat(string(format))
	if err != nil {
		return err
	}
	err = l.view(func(tx *bolt.Tx) error {
		_, head, err := l.extent(tx)
		q.Before = min(cmp.Or(q.Before, head.Seq+1), head.Seq+1)
		return err
	})
	if err != nil {
		return err
	}
	write := lineWriter(w)
	if format == CSV {
		write = csvWriter(w)
	}
	for left := cmp.Or(max(q.Limit, 0), math.MaxInt); ctx.Err() == nil; {
		q.Limit = left
		page, lines, err := l.search(q, format == JSONLines)
		if err := cmp.Or(write(page.Events, lines), err); err != nil {
			return err
		}
		if left -= len(page.Events); left == 0 || !page.More {
			return nil
		}
		q = q.Resume(page)
	}
	return ctx.Err()
}

// A pageWriter is given each page both decoded and as it is stored.
type pageWriter func(records []Record, lines [][]byte) error

func lineWriter(w io.Writer) pageWriter {
	out := bufio.NewWriterSize(w, 32<<10)
	return func(_ []Record, lines [][]byte) error {
		for _, line := range lines {
			out.Write(append(line, '\n')) // Flush reports the error
		}
		return out.Flush()
	}
}

func csvWriter(w io.Writer) pageWriter {
	out := textfile.NewCSVWriter(w)
	// Here too, Flush reports the errors.
	out.Write([]string{"seq", "time", "kind", "alarm", "priority", "space", "tag", "ppm", "actor", "clause", "cause", "text", "hash"})
	return func(records []Record, _ [][]byte) error {
		for _, r := range records {
			var ppm, cause string
			if r.PPM != nil {
				ppm = textfile.FormatNumber(*r.PPM)
			}
			if r.Cause != 0 {
				cause = strconv.FormatUint(r.Cause, 10)
			}
			out.Write([]string{
				strconv.FormatUint(r.Seq, 10), r.Time.Format(time.RFC3339Nano), string(r.Kind), r.Alarm,
				string(r.Priority), r.Space, r.Tag, ppm, r.Actor, r.Clause, cause, r.Text, r.Hash,
			})
		}
		return out.Flush()
	}
}
