package storage

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"nh3guard/logic"
)

// rechain rewrites the log from seq on, with hashes that agree.
func rechain(tx *bolt.Tx, seq, last uint64) error {
	lines := tx.Bucket(eventsBucket)
	var before Record
	err := json.Unmarshal(lines.Get(numbers(seq-1)), &before)
	head := Head{before.Seq, before.Hash}
	for head.Seq < last && err == nil {
		var line []byte
		line, head, err = link(head, logic.Event{Time: noon, Text: "Nothing happened."}, 0)
		err = errors.Join(err, lines.Put(numbers(head.Seq), line))
	}
	return errors.Join(err, putHead(tx, headKey, head))
}

func TestVerifyNamesTheFirstBadEvent(t *testing.T) {
	t.Parallel()
	remove := func(seqs ...uint64) func(*bolt.Tx) error {
		return func(tx *bolt.Tx) (err error) {
			for _, seq := range seqs {
				err = errors.Join(err, tx.Bucket(eventsBucket).Delete(numbers(seq)))
			}
			return err
		}
	}
	for name, c := range map[string]struct {
		change func(*bolt.Tx) error
		want   string
	}{
		"first removed":   {remove(1), "Event 1 is missing"},
		"two removed":     {remove(12, 7), "Event 7 is missing"},
		"tail cut":        {remove(19, 20), "Event 19 is missing"},
		"tail cut neatly": {func(tx *bolt.Tx) error { return errors.Join(remove(19, 20)(tx), rechain(tx, 19, 18)) }, "Event 19 is missing"},
		"swapped": {func(tx *bolt.Tx) error {
			lines := tx.Bucket(eventsBucket)
			four, five := bytes.Clone(lines.Get(numbers(4))), bytes.Clone(lines.Get(numbers(5)))
			return errors.Join(lines.Put(numbers(4), five), lines.Put(numbers(5), four))
		}, "Event 4 has been altered"},
		"emptied":       {func(tx *bolt.Tx) error { return tx.Bucket(eventsBucket).Put(numbers(9), []byte("{}")) }, "Event 9 has been altered"},
		"one rewritten": {func(tx *bolt.Tx) error { return rechain(tx, 9, 9) }, "Event 10 has been altered"},
		"all rewritten": {func(tx *bolt.Tx) error { return rechain(tx, 9, 20) }, "Event 20 does not have the hash"},
		"one added":     {func(tx *bolt.Tx) error { return tx.Bucket(eventsBucket).Put(numbers(21), []byte("{}")) }, "Event 21 has been altered"},
	} {
		dir := filled(t, 20)
		edit(t, filepath.Join(dir, logName), c.change)
		verdict := must(must(ReadLog(dir)).Verify(t.Context()))
		if verdict.OK || !strings.HasPrefix(verdict.Text, c.want) || verdict.Count != verdict.BadSeq-1 {
			t.Errorf("%s: %+v", name, verdict)
		}
	}
}

func TestAChangedByteThatBboltMissesBreaksTheChain(t *testing.T) {
	t.Parallel()
	dir := filled(t, 20)
	rewrite(t, filepath.Join(dir, logName), func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("000013."), []byte("000031.")) })
	s := open(t, dir, Options{})
	if verdict := must(s.Verify(t.Context())); s.Fault() != nil || verdict.OK || verdict.BadSeq != 13 {
		t.Errorf("fault %v; verdict %+v", s.Fault(), verdict)
	}
}

func TestOnlyAWitnessShowsAThoroughRewrite(t *testing.T) {
	t.Parallel()
	dir := filled(t, 20)
	reader := must(ReadLog(dir))
	witness := intact(t, reader).Head
	if verdict := must(reader.Verify(t.Context(), witness)); !verdict.OK {
		t.Errorf("a true witness: %+v", verdict)
	}
	if verdict := must(reader.Verify(t.Context(), Head{25, witness.Hash})); verdict.BadSeq != 21 {
		t.Errorf("a witness past the end: %+v", verdict)
	}
	edit(t, filepath.Join(dir, logName), func(tx *bolt.Tx) error { return rechain(tx, 9, 22) })
	ok(t, os.Remove(filepath.Join(dir, markName)))
	reader = must(ReadLog(dir))
	intact(t, reader)
	if verdict := must(reader.Verify(t.Context(), witness)); verdict.BadSeq != 20 {
		t.Errorf("a witness of the old chain: %+v", verdict)
	}
}

// This follows the recipe in docs/event-log.md, and shares no code with the log.
func TestAnExportCanBeCheckedWithoutThisProgram(t *testing.T) {
	t.Parallel()
	var export strings.Builder
	ok(t, must(ReadLog(filled(t, 2500))).Export(t.Context(), &export, JSONLines, Query{}))
	hash, count := "", 0
	for line := range strings.Lines(export.String()) {
		at := strings.LastIndex(line, `,"hash":"`)
		if hash = fmt.Sprintf("%x", sha256.Sum256([]byte(hash+line[:at]))); line[at:] != `,"hash":"`+hash+"\"}\n" {
			t.Fatalf("%s should have the hash %s", line, hash)
		}
		count++
	}
	if count != 2500 {
		t.Errorf("exported %d lines", count)
	}
}
