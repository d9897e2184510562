package panel

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"hash/crc32"
	"net/http"
	"slices"
	"strings"
	"sync"
)

const dataStart, dataEnd = "data: ", "\n\n"

// message is one server-sent event. It is compressed at most once, however many browsers get it:
// sending a large plant's state in full to each would take the processor from the polls.
type message struct {
	plain    []byte
	deflated func() []byte // blocks that refer to nothing before them, so any stream can carry them
}

func newMessage(plain []byte) *message {
	return &message{plain, sync.OnceValue(func() []byte { return deflate(plain) })}
}

func dataMessage(json []byte) *message {
	return newMessage(slices.Concat([]byte(dataStart), json, []byte(dataEnd)))
}

func (m *message) json() []byte { return m.plain[len(dataStart) : len(m.plain)-len(dataEnd)] }

// deflater is shared, since one takes a megabyte.
var deflater struct {
	sync.Mutex
	*flate.Writer
}

func deflate(plain []byte) []byte {
	deflater.Lock()
	defer deflater.Unlock()
	// None of these fails, with a valid level and a buffer to write to.
	if deflater.Writer == nil {
		deflater.Writer, _ = flate.NewWriter(nil, flate.BestSpeed)
	}
	var out bytes.Buffer
	deflater.Reset(&out)
	_, _ = deflater.Write(plain)
	_ = deflater.Flush()
	return out.Bytes()
}

// The fixed parts of a gzip stream: RFC 1952, 2.3.
var (
	gzipHeader    = []byte{0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff}
	gzipLastBlock = []byte{1, 0, 0, 0xff, 0xff}
)

// messageWriter sends messages to one browser, as gzip if it takes that.
type messageWriter struct {
	w              http.ResponseWriter
	gzip, begun    bool
	checksum, size uint32
}

func newMessageWriter(w http.ResponseWriter, r *http.Request) *messageWriter {
	accepted := strings.Split(strings.ReplaceAll(r.Header.Get("Accept-Encoding"), " ", ""), ",")
	out := &messageWriter{w: w, gzip: slices.Contains(accepted, "gzip")}
	if out.gzip {
		w.Header().Set("Content-Encoding", "gzip")
	}
	return out
}

// send reports whether the browser is still there.
func (out *messageWriter) send(m *message) bool {
	data := m.plain
	if out.gzip {
		data = m.deflated()
		if !out.begun {
			data, out.begun = slices.Concat(gzipHeader, data), true
		}
		out.checksum, out.size = crc32.Update(out.checksum, crc32.IEEETable, m.plain), out.size+uint32(len(m.plain))
	}
	_, err := out.w.Write(data)
	return err == nil && http.NewResponseController(out.w).Flush() == nil
}

func (out *messageWriter) close() {
	if out.begun {
		end := binary.LittleEndian.AppendUint32(slices.Clone(gzipLastBlock), out.checksum)
		_, _ = out.w.Write(binary.LittleEndian.AppendUint32(end, out.size)) // the browser may have gone
	}
}
