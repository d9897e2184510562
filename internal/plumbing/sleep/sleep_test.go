package sleep

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestASleepEndsAtItsTimeOrWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		began := time.Now()
		for _, want := range []struct {
			span, until time.Duration
			alive       bool
		}{{time.Second, time.Second, true}, {time.Hour, 3 * time.Second, false}, {0, 3 * time.Second, false}} {
			if alive := For(ctx, want.span); alive != want.alive || time.Since(began) != want.until {
				t.Errorf("got %v after %v, want %+v", alive, time.Since(began), want)
			}
		}
	})
}
