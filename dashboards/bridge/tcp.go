package bridge

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"
)

const (
	maxClients    = 8
	maxLineBytes  = 512 // a sentence and its tag blocks
	writePatience = 5 * time.Second
)

type client struct {
	ctx  context.Context
	drop context.CancelFunc
}

// serveTCP drops the oldest client to make room for a new one. After a cable
// fault, the bridge's own dead connections would otherwise keep it out.
func (b *Interface) serveTCP(ctx context.Context, start func(func() error)) error {
	listener, err := net.Listen("tcp", b.settings.TCPListen)
	if err != nil {
		return fmt.Errorf("bridge.tcp_listen: %w; free the port, or choose another", err)
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { listener.Close() })()

	var clients []client
	for {
		conn, err := listener.Accept()
		if err != nil {
			return fmt.Errorf("bridge.tcp_listen: %w", err)
		}
		clients = slices.DeleteFunc(clients, func(c client) bool { return c.ctx.Err() != nil })
		if len(clients) == maxClients {
			clients[0].drop()
			clients = clients[1:]
		}
		clients = append(clients, b.serveClient(ctx, conn, start))
	}
}

// serveClient returns at once. Whatever goes wrong with one client's connection ends only that.
func (b *Interface) serveClient(ctx context.Context, conn net.Conn, start func(func() error)) client {
	ctx, drop := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { conn.Close() })
	in := b.newInbox()
	start(func() error {
		defer drop()
		readLines(ctx, conn, func(line string) { in.offer(line, conn.RemoteAddr()) })
		return nil
	})
	start(func() error {
		defer drop()
		_ = b.talk(ctx, in.requests, func(sentences ...sentence) error { return writeSentences(conn, sentences) })
		return nil
	})
	return client{ctx, drop}
}

// readLines skips a line that is too long, since a serial converter can send noise.
func readLines(ctx context.Context, from io.Reader, use func(line string)) {
	reader, pace := bufio.NewReaderSize(from, maxLineBytes), newPace()
	for skipping := false; pace.Wait(ctx) == nil; {
		line, err := reader.ReadSlice('\n')
		tooLong := errors.Is(err, bufio.ErrBufferFull)
		if err != nil && !tooLong {
			return
		}
		if !tooLong && !skipping {
			use(string(line))
		}
		skipping = tooLong
	}
}

func writeSentences(conn net.Conn, sentences []sentence) error {
	if len(sentences) == 0 {
		return nil
	}
	var text strings.Builder
	for _, s := range sentences {
		text.WriteString(s.String())
	}
	if err := conn.SetWriteDeadline(time.Now().Add(writePatience)); err != nil {
		return err
	}
	_, err := io.WriteString(conn, text.String())
	return err
}
