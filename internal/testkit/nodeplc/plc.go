// Package nodeplc serves a vessel's points from node-opcua, so that tests and benchmarks
// meet an OPC UA server that shares no code with the controller. It needs Node, and
// "npm ci --prefix .ci".
package nodeplc

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/freeport"
)

//go:embed plc.js
var script []byte

// patience is how long a command may take before the server is taken to have hung.
const patience = 2 * time.Minute

// Options adjusts a PLC. Only Dir is needed.
type Options struct {
	// Dir holds the script and the server's certificate. A PLC started in it again keeps that certificate.
	Dir  string
	Link int // the one to serve
	Port int // on 127.0.0.1; zero takes a free one
	// Types gives a tag an OPC UA type, such as "Int16", in place of Float or Boolean.
	Types map[string]string

	// Secure offers only one policy, with SignAndEncrypt, to clients named by [PLC.Trust].
	Secure             bool
	Username, Password string // when set, nobody else may log in
	TokenLifetime      time.Duration
	Policy             config.Security // Basic256Sha256 if empty
	Certificate        CertificateKind
	// RenewalTime is how long the server takes to renew a channel's keys.
	RenewalTime time.Duration
	// The sizes of the server's buffers. Zero takes the client's.
	ReceiveBytes, SendBytes int

	MaxSessions, MaxNodesPerRead, MaxNodesPerWrite int
	// SpareNamespaces come before those that the vessel names by URI, and so renumber them.
	SpareNamespaces int
	ClockOffset     time.Duration
}

// PLC is a running server. Its methods may be called from any goroutine.
type PLC struct {
	Port        int
	Endpoint    string
	Fingerprint string // of its certificate

	vessel  config.Vessel
	process *exec.Cmd

	mu       sync.Mutex
	commands io.WriteCloser
	answers  *json.Decoder
}

// Start serves one link's points, at rest and in clean air. Feedback follows its output at once.
func Start(v *config.Vessel, options Options) (*PLC, error) {
	port := options.Port
	if port == 0 {
		address, release, err := freeport.Reserve("127.0.0.1")
		if err != nil {
			return nil, err
		}
		defer release()
		port = address.Port
	}
	p := &PLC{Port: port, Endpoint: fmt.Sprintf("opc.tcp://127.0.0.1:%d", port), vessel: *v}
	p.vessel.Links = slices.Clone(v.Links)
	link := &p.vessel.Links[options.Link]
	link.Endpoint = p.Endpoint
	if err := options.Certificate.write(options.Dir); err != nil {
		return nil, err
	}
	if err := p.spawn(options.Dir); err != nil {
		return nil, err
	}
	setup := map[string]any{
		"dir": options.Dir, "port": port, "points": points(v, options), "heartbeat": "",
		"secure": options.Secure, "username": options.Username, "password": options.Password,
		"maxSessions": options.MaxSessions, "maxNodesPerRead": options.MaxNodesPerRead, "maxNodesPerWrite": options.MaxNodesPerWrite,
		"spareNamespaces": options.SpareNamespaces, "clockOffsetMs": options.ClockOffset.Milliseconds(),
		"tokenLifetimeMs": options.TokenLifetime.Milliseconds(), "renewalMs": options.RenewalTime.Milliseconds(),
		"policy": cmp.Or(options.Policy, config.SecurityBasic256Sha256), "givenCertificate": options.Certificate != Ordinary,
		"receiveBytes": options.ReceiveBytes, "sendBytes": options.SendBytes,
	}
	if link.Heartbeat != "" {
		setup["heartbeat"] = heartbeatTag
	}
	var certificate []byte
	if err := p.do(command{Do: "start", Setup: setup}, &certificate); err != nil {
		p.Close()
		return nil, err
	}
	sum := sha256.Sum256(certificate)
	p.Fingerprint = hex.EncodeToString(sum[:])
	return p, nil
}

func (p *PLC) spawn(dir string) error {
	if dir == "" {
		return errors.New("nodeplc needs a folder")
	}
	modules, err := findModules()
	if err != nil {
		return err
	}
	path := filepath.Join(dir, "plc.js")
	if err := os.WriteFile(path, script, 0o644); err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(dir, "plc.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	p.process = exec.Command("node", path)
	p.process.Env = append(os.Environ(), "NODE_PATH="+modules)
	p.process.Stderr = log
	var inErr error
	p.commands, inErr = p.process.StdinPipe()
	answers, outErr := p.process.StdoutPipe()
	p.answers = json.NewDecoder(answers)
	if err := cmp.Or(inErr, outErr); err != nil {
		return err
	}
	return p.process.Start()
}

func findModules() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		modules := filepath.Join(dir, ".ci", "node_modules")
		if _, err := os.Stat(filepath.Join(modules, "node-opcua")); err == nil {
			return modules, nil
		}
	}
	return "", errors.New(`node-opcua is not installed; run "npm ci --prefix .ci" at the top of the repository`)
}

type command struct {
	Do    string         `json:"do"`
	Setup map[string]any `json:"setup,omitempty"`
	Tag   string         `json:"tag"`
	Value float64        `json:"value"`
	Bytes []byte         `json:"bytes"`
}

func (p *PLC) do(c command, result any) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer time.AfterFunc(patience, func() { p.process.Process.Kill() }).Stop()
	answer := struct {
		Result any
		Error  string
	}{Result: result}
	err := json.NewEncoder(p.commands).Encode(c)
	if err == nil {
		err = p.answers.Decode(&answer)
	}
	if err != nil {
		said, _ := os.ReadFile(p.process.Stderr.(*os.File).Name())
		return fmt.Errorf("node-opcua, at %s: %w\n%s", c.Do, err, said)
	}
	if answer.Error != "" {
		return fmt.Errorf("node-opcua, at %s: %s", c.Do, answer.Error)
	}
	return nil
}

// Vessel returns a copy of the vessel whose served link points at this PLC.
func (p *PLC) Vessel() *config.Vessel {
	v := p.vessel
	v.Links = slices.Clone(v.Links)
	return &v
}

// Close kills the server, as a blackout would. A second call does nothing.
func (p *PLC) Close() {
	p.process.Process.Kill()
	p.process.Wait()
}
