//go:build integration

package field

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/nodeplc"
	"nh3guard/logic"
)

// The tests here run the real controller against node-opcua.

const password = "correct horse"

// servers bounds how many tests run Node at once, so that they do not starve each other.
var servers = make(chan struct{}, 3)

func takeTurn(t *testing.T) {
	t.Parallel()
	servers <- struct{}{}
	t.Cleanup(func() { <-servers })
}

type realPLC struct {
	*nodeplc.PLC
	t *testing.T
}

func startReal(t *testing.T, v *config.Vessel, options nodeplc.Options) realPLC {
	if options.Dir == "" {
		options.Dir = t.TempDir()
	}
	plc, err := nodeplc.Start(v, options)
	must(t, err)
	t.Cleanup(plc.Close)
	return realPLC{plc, t}
}

func (p realPLC) counts() nodeplc.Counts {
	counts, err := p.Counts()
	must(p.t, err)
	return counts
}

// trips starts a leak, waits for the trip, and sees that the stopped controller leaves no session.
func (p realPLC) trips(s *ship) {
	p.t.Helper()
	must(p.t, p.Set("AT-3", 300))
	testkit.Eventually(p.t, "the trip", func() bool {
		acting, err := p.Acting()
		must(p.t, err)
		return slices.Equal(acting, []string{"DELUGE", "HORN", "XV-1", "XV-2"})
	})
	testkit.Eventually(p.t, "the feedback", func() bool { return s.view().Spaces[0].Outputs[2].State == logic.StateConfirmed })
	s.stop()
	testkit.Eventually(p.t, "the sessions to close", func() bool { return p.counts().Sessions == 0 })
}

// secured returns the vessel with a link that trusts this PLC, and the file that should hold its password.
func (p realPLC) secured() (v *config.Vessel, passwordFile string) {
	v, passwordFile = p.Vessel(), filepath.Join(p.t.TempDir(), "password")
	v.Links[0].Security, v.Links[0].ServerFingerprint = config.SecurityBasic256Sha256, p.Fingerprint
	v.Links[0].Login = config.Login{Username: "guard", PasswordFile: passwordFile}
	return v, passwordFile
}

func (p realPLC) trust(s *ship, dataDir string) {
	path := opcua.NewIdentity(dataDir, "").Path()
	s.told(linkLost, "add "+path+" to its trusted clients")
	certificate, err := os.ReadFile(path)
	must(p.t, err)
	must(p.t, p.Trust(certificate))
}

func TestASecureLinkSaysWhatItLacksUntilItWorks(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{Secure: true, Username: "guard", Password: password, MaxSessions: 5})
	v, passwordFile := plc.secured()
	dataDir := t.TempDir()
	s := sail(t, v, dataDir)

	s.told(linkLost, "password_file")
	must(t, os.WriteFile(passwordFile, []byte("wrong horse\n"), 0o600))
	plc.trust(s, dataDir)
	s.told(linkLost, "rejects the login")
	must(t, os.WriteFile(passwordFile, []byte(password+"\n"), 0o600))
	s.watching()

	// Reconnecting needs no disk, and leaves no session behind.
	must(t, os.Remove(passwordFile))
	must(t, os.RemoveAll(filepath.Join(dataDir, "opcua")))
	made := plc.counts().SessionsMade
	must(t, plc.Drop())
	testkit.Eventually(t, "a new session", func() bool { return plc.counts().SessionsMade > made })
	if open := plc.counts().Sessions; open != 1 {
		t.Errorf("%d sessions are open", open)
	}
	plc.trips(s)
	if said := fmt.Sprint(s.events, s.view()); strings.Contains(said, "horse") {
		t.Errorf("a password is in %s", said)
	}
}

func TestASecurePLCIsNotUsedUntilBothAgree(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{Secure: true, Username: "guard", Password: password})
	dataDir := t.TempDir()
	for want, change := range map[string]func(*config.Link){
		plc.Fingerprint:       func(l *config.Link) { l.ServerFingerprint = "" },
		"not the trusted one": func(l *config.Link) { l.ServerFingerprint = strings.Repeat("0", 64) },
		"no unsecured link":   func(l *config.Link) { l.Security = config.SecurityNone },
	} {
		v, _ := plc.secured()
		v.Links[0].Login = config.Login{}
		change(&v.Links[0])
		s := sail(t, v, dataDir)
		s.told(linkLost, want)
		s.stop()
	}
	if made := plc.counts().SessionsMade; made > 0 {
		t.Errorf("%d sessions were made", made)
	}

	v, _ := plc.secured()
	v.Links[0].Login = config.Login{}
	s := sail(t, v, dataDir)
	plc.trust(s, dataDir)
	s.told(linkLost, "requires a login")
}

// The library would take any certificate that the server's replies carry, and panic on a bad signature.
func TestAServerMustProveItselfBeforeItGetsThePassword(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{Secure: true, Username: "guard", Password: password})
	v, passwordFile := plc.secured()
	must(t, os.WriteFile(passwordFile, []byte(password), 0o600))
	identity := opcua.NewIdentity(t.TempDir(), v.ID)
	connect := func() error {
		return opcua.New(v.Links[0], identity).Use(t.Context(), func(*opcua.Session, link.Session) error { return nil })
	}
	if connect() == nil {
		t.Fatal("the PLC trusts any client")
	}
	certificate, err := os.ReadFile(identity.Path())
	must(t, err)
	must(t, plc.Trust(certificate))

	for _, proof := range []nodeplc.Proof{nodeplc.ChannelCertificate, nodeplc.SessionCertificate, nodeplc.SessionSignature} {
		must(t, plc.Spoil(proof))
		if err := connect(); err == nil || !strings.Contains(err.Error(), "did not prove") || plc.counts().Activations > 0 {
			t.Errorf("with a wrong %s: %v, %+v", proof, err, plc.counts())
		}
	}
	must(t, plc.Spoil(""))
	must(t, connect())
}

func TestASecureLinkOutlivesItsTokens(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{Secure: true, Username: "guard", Password: password, TokenLifetime: 6 * time.Second})
	v, passwordFile := plc.secured()
	must(t, os.WriteFile(passwordFile, []byte(password), 0o600))
	dataDir := t.TempDir()
	s := sail(t, v, dataDir)
	plc.trust(s, dataDir)
	s.watching()
	testkit.Eventually(t, "two renewals", func() bool { return plc.counts().Renewals >= 2 })
	plc.trips(s)
	if made := plc.counts().SessionsMade; made != 1 {
		t.Errorf("%d sessions were made", made)
	}
}

func TestFiveSessionsAreEnoughForAFlappingLink(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{MaxSessions: 5})
	v := plc.Vessel()
	var others []*ship
	for range 5 {
		other := *v
		other.Outputs, other.Plant = nil, &logic.Plant{Rules: v.Plant.Rules, Links: v.Plant.Links, Spaces: v.Plant.Spaces, Detectors: v.Plant.Detectors}
		other.Poll = time.Second
		others = append(others, sail(t, &other, "").watching())
	}
	s := sail(t, v, "")
	s.told(linkLost, "no session free")
	others[0].stop()
	s.watching()
	for range 3 {
		made := plc.counts().SessionsMade
		must(t, plc.Drop())
		testkit.Eventually(t, "all five to be back", func() bool { return plc.counts().SessionsMade >= made+5 })
		s.returned(linkLost)
	}
	for _, other := range others {
		other.stop()
	}
	plc.trips(s)
}

func TestOperationLimitsAndIntegerTypes(t *testing.T) {
	takeTurn(t)
	plc := startReal(t, loadVessel(t), nodeplc.Options{MaxNodesPerRead: 3, MaxNodesPerWrite: 2, Types: map[string]string{
		"AT-1": "Double", "AT-2": "UInt64", "AT-3": "Int16", "XV-1": "Byte", "XV-2": "Int32", nodeplc.WatchdogTag: "UInt16",
	}})
	s := sail(t, plc.Vessel(), "").watching()
	plc.trips(s)
	s.onlyRaised()
	if c := plc.counts(); c.LargestRead != 3 || c.LargestWrite != 2 {
		t.Errorf("%+v", c)
	}
}

func TestAPLCThatRestartsWithItsNamespacesRenumbered(t *testing.T) {
	takeTurn(t)
	dir := t.TempDir()
	plc := startReal(t, loadVessel(t), nodeplc.Options{Dir: dir})
	s := sail(t, plc.Vessel(), "").watching()
	plc.Close()
	s.told(linkLost, "")
	startReal(t, loadVessel(t), nodeplc.Options{Dir: dir, Port: plc.Port, SpareNamespaces: 3}).trips(s)
	s.onlyRaised(linkLost)
}

func TestAPLCThatStalls(t *testing.T) {
	takeTurn(t)
	v := loadVessel(t)
	setTimeout(v, time.Second)
	plc := startReal(t, v, nodeplc.Options{})
	s := sail(t, plc.Vessel(), "").watching()
	must(t, plc.Stall(4*time.Second))
	s.told(linkLost, "")
	plc.trips(s)
	s.onlyRaised(linkLost)
}

func TestARealClockYearsOff(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for name, options := range map[string]nodeplc.Options{
		"behind":         {ClockOffset: -15 * year},
		"ahead":          {ClockOffset: 15 * year},
		"behind, secure": {ClockOffset: -15 * year, Secure: true},
	} {
		t.Run(name, func(t *testing.T) {
			takeTurn(t)
			plc := startReal(t, loadVessel(t), options)
			v, dataDir := plc.Vessel(), t.TempDir()
			if options.Secure {
				v.Links[0].Security, v.Links[0].ServerFingerprint = config.SecurityBasic256Sha256, plc.Fingerprint
			}
			s := sail(t, v, dataDir)
			if options.Secure {
				plc.trust(s, dataDir)
			}
			plc.trips(s.watching())
			s.onlyRaised(linkLost)
		})
	}
}
