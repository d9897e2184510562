//go:build linux

package main

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	mathrand "math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"

	"nh3guard/internal/accounts"
	"nh3guard/internal/testkit/nodeplc"
	"nh3guard/logic"
)

const (
	pairDetectors = 64
	pairPoll      = 50 * time.Millisecond
)

var writtenNodes = regexp.MustCompile(`(node|watchdog): (ns=1;s=(?:HORN|LAMP|SUPPLY|RETURN|Watchdog)[-0-9]*)`)

// pairShip is a ship whose file describes a pair, and the same ship's file for a single controller.
type pairShip struct {
	*ship
	singleFile string
	token      string
	data       [2]string
	sides      [2]controller
}

func (w *workshop) newPairShip() *pairShip {
	secret := filepath.Join(w.folder(), "secret")
	check(os.WriteFile(secret, []byte(rand.Text()+rand.Text()), 0o600))
	section := fmt.Sprintf("pair: {a: %q, b: %q, secret_file: %q}\n", freeAddress(), freeAddress(), secret)
	s := &pairShip{ship: w.shipOf(writtenNodes.ReplaceAllString(vesselFile(pairDetectors), "$0, ${1}_b: $2"+nodeplc.SideB)+section, pairDetectors)}

	single := strings.Replace(string(must(os.ReadFile(s.file))), section, "", 1)
	s.singleFile = filepath.Join(w.folder(), "vessel.yaml")
	check(os.WriteFile(s.singleFile, []byte(regexp.MustCompile(`, \w+_b: [^,}]+`).ReplaceAllString(single, "")), 0o644))

	station, token, err := accounts.NewStation("bench", accounts.Engineer)
	check(err)
	s.token, s.data = token, [2]string{w.folder(), w.folder()}
	for _, dir := range s.data {
		check(accounts.Add(dir, station))
	}
	return s
}

// start starts sides, and returns once each side hears and sees the other.
func (s *pairShip) start(sides ...int) {
	for _, i := range sides {
		s.sides[i] = s.runController(s.file, s.data[i], "--side", string("ab"[i]))
	}
	var view logic.View
	joined := false
	defer func() {
		if !joined {
			fmt.Fprintf(os.Stderr, "the last state: %+v, with the alarms %+v\n", view.Pair, view.Alarms)
		}
	}()
	for _, side := range s.sides {
		await("the pair to join", func() bool {
			view = logic.View{}
			response, err := http.DefaultClient.Do(s.request(http.MethodGet, side.url+"/api/v1/state", nil))
			if err != nil {
				return false
			}
			defer response.Body.Close()
			return json.NewDecoder(response.Body).Decode(&view) == nil && view.Pair != nil && view.Pair.PartnerHeard && view.Pair.PartnerFeeding
		})
	}
	joined = true
}

func (s *pairShip) stop() {
	for _, side := range s.sides {
		if side.Cmd != nil {
			side.kill()
		}
	}
}

func (s *pairShip) request(method, url string, body io.Reader) *http.Request {
	request := must(http.NewRequest(method, url, body))
	request.Header.Set("Authorization", "Bearer "+s.token)
	request.Header.Set("Content-Type", "application/json")
	return request
}

func measurePair(w *workshop) {
	s := w.newPairShip()
	defer s.close()
	defer s.stop()
	var single, pair, survivor timings
	for range *rounds {
		s.time(&single, w.runController(s.singleFile, w.folder()).process)

		s.start(0, 1)
		s.awaitPolling(time.Second)
		for range *trials {
			s.leak(func() {})
		}
		pair.add(must(s.plc.Take()), s.ship, *trials)

		for trial := range *trials {
			victim := trial % 2
			s.leak(func() {
				s.sides[victim].signal(syscall.SIGKILL)
				must(s.plc.Take())
			})
			survivor.add(must(s.plc.Take()), s.ship, 1)
			s.sides[victim].kill()
			s.start(victim)
		}
		s.stop()
	}
	printHeading(fmt.Sprintf("%d detectors, %d leaks each", pairDetectors, len(single.reactions)))
	single.print("single controller", nil)
	pair.print("pair", &single)
	survivor.print("survivor", &single)
}

// measurePairCommand times an inhibit from its request at one side to the other side's stream, which is what a panel shows.
func measurePairCommand(w *workshop) {
	s := w.newPairShip()
	defer s.close()
	defer s.stop()
	s.start(0, 1)
	stream := must(http.DefaultClient.Do(s.request(http.MethodGet, s.sides[1].url+"/api/v1/stream", nil)))
	defer stream.Body.Close()
	inhibited := make(chan bool, 1000)
	go func() {
		for lines := bufio.NewReader(stream.Body); ; {
			line, err := lines.ReadString('\n')
			if err != nil {
				return
			}
			if strings.HasPrefix(line, "data:") {
				inhibited <- strings.Contains(line, `"inhibit":`)
			}
		}
	}()

	var delays []time.Duration
	for i := range *rounds * *trials {
		time.Sleep(100*time.Millisecond + mathrand.N(250*time.Millisecond))
		command := [...]string{`{"kind": "inhibit", "tag": "AT-0", "reason": "benchmark", "for_s": 3600}`, `{"kind": "end_inhibit", "tag": "AT-0"}`}[i%2]
		began := time.Now()
		response := must(http.DefaultClient.Do(s.request(http.MethodPost, s.sides[0].url+"/api/v1/commands", strings.NewReader(command))))
		if answer := must(io.ReadAll(response.Body)); response.StatusCode != http.StatusOK {
			panic("the command was refused: " + string(answer))
		}
		response.Body.Close()
		for shown, limit := i%2 == 1, time.After(patience); shown == (i%2 == 1); {
			select {
			case shown = <-inhibited:
			case <-limit:
				panic("the other side did not show " + command)
			}
		}
		delays = append(delays, time.Since(began))
	}
	fmt.Printf("%d commands, from one side's request to the other's stream: median %.0f ms, p95 %.0f ms (%.1f polls), longest %.0f ms\n",
		len(delays), percentile(delays, 50), percentile(delays, 95), percentile(delays, 95)/milliseconds(pairPoll), percentile(delays, 100))
}
