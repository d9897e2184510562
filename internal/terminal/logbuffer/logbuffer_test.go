package logbuffer

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestAStuckOutputBlocksNobodyAndLossesAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		terminal, stuck := io.Pipe()
		w := New(stuck)
		fmt.Fprintln(w, "first")
		synctest.Wait()
		for range maxLines + 7 {
			fmt.Fprintln(w, "line")
		}

		go func() { w.Close(); stuck.Close() }()
		text, _ := io.ReadAll(terminal)
		want := "first\n" + strings.Repeat("line\n", maxLines) + "level=WARN msg=\"log lines were dropped\" count=7\n"
		if string(text) != want {
			t.Errorf("got %d bytes, ending %q", len(text), text[max(0, len(text)-60):])
		}
	})
}
