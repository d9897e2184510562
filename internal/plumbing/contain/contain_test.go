package contain

import (
	"errors"
	"io"
	"strings"
	"testing"
)

func TestCallPassesAnErrorOn(t *testing.T) {
	if err := Call(func() error { return io.EOF }); err != io.EOF {
		t.Errorf("got %v", err)
	}
}

func TestCallTurnsAPanicIntoAnError(t *testing.T) {
	err := Call(func() error { panic("broken") })
	var p *Panic
	if !errors.As(err, &p) || err.Error() != "panic: broken" || !strings.Contains(p.Stack, t.Name()) {
		t.Errorf("got %#v", err)
	}
}
