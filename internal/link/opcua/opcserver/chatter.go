package opcserver

import (
	"io"
	"log"
	"regexp"
	"sync"
)

// chatter matches what the server library prints to the standard log as it starts.
// One line names the port behind the relay, which would mislead.
var chatter = regexp.MustCompile(`(New Node Set: .*|doing (objects\.|root\.|BaseDataType)|Started listening on \[opc\.tcp.*)\n$`)

type chatterFilter struct{ next io.Writer }

func (f chatterFilter) Write(line []byte) (int, error) {
	if chatter.Match(line) {
		return len(line), nil
	}
	return f.next.Write(line)
}

// starting counts the servers that need the filter.
var starting struct {
	sync.Mutex
	count int
}

// hideLibraryChatter filters the standard log until its result is called. Other lines get through.
func hideLibraryChatter() (restore func()) {
	starting.Lock()
	defer starting.Unlock()
	if starting.count++; starting.count == 1 {
		log.SetOutput(chatterFilter{log.Writer()})
	}
	return func() {
		starting.Lock()
		defer starting.Unlock()
		starting.count--
		if filter, ours := log.Writer().(chatterFilter); ours && starting.count == 0 {
			log.SetOutput(filter.next)
		}
	}
}
