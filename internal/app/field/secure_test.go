//go:build integration

package field

import (
	"fmt"
	"os"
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

// startSecure returns a PLC, and a vessel and data folder that it already trusts.
func startSecure(t *testing.T, v *config.Vessel, options nodeplc.Options) (plc realPLC, _ *config.Vessel, dataDir string) {
	options.Secure = true
	plc, dataDir = startReal(t, v, options), t.TempDir()
	v = plc.Vessel()
	v.Links[0].Security = options.Policy
	identity := opcua.NewIdentity(dataDir, v.ID)
	// This makes the controller's certificate, and stops at the server's.
	if err := link.Visit(t.Context(), opcua.New(v.Links[0], identity), nil); !strings.Contains(fmt.Sprint(err), plc.Fingerprint) {
		t.Fatal(err)
	}
	certificate, err := os.ReadFile(identity.Path())
	must(t, err)
	must(t, plc.Trust(certificate))
	v.Links[0].ServerFingerprint = plc.Fingerprint
	return plc, v, dataDir
}

// widen adds so many detectors that a poll and its answer each take several chunks of 8 KiB.
func widen(v *config.Vessel) {
	for i := range 480 {
		wiring, d := v.Detectors[0], v.Plant.Detectors[0]
		d.Tag = fmt.Sprint("AT-", 1000+i)
		wiring.Node = node(strings.Repeat("Refrigeration.", 4) + d.Tag)
		v.Detectors, v.Plant.Detectors = append(v.Detectors, wiring), append(v.Plant.Detectors, d)
	}
}

func TestSecureServersOfEveryKind(t *testing.T) {
	for name, options := range map[string]nodeplc.Options{
		"Aes128, with a negative serial number and a small send buffer": {
			Policy: config.SecurityAes128Sha256RsaOaep, Certificate: nodeplc.NegativeSerial, ReceiveBytes: 65535, SendBytes: 8192,
		},
		"Aes256, with a password and a small receive buffer": {
			Policy: config.SecurityAes256Sha256RsaPss, Username: "guard", Password: password, ReceiveBytes: 8192, SendBytes: 65535,
		},
	} {
		t.Run(name, func(t *testing.T) {
			takeTurn(t)
			v := loadVessel(t)
			v.Poll = 200 * time.Millisecond
			widen(v)
			plc, v, dataDir := startSecure(t, v, options)
			if options.Username != "" {
				v.Links[0].Login = config.Login{Username: options.Username, PasswordFile: dataDir + "/password"}
				must(t, os.WriteFile(v.Links[0].Login.PasswordFile, []byte(password), 0o600))
			}
			s := sail(t, v, dataDir).watching()
			plc.trips(s)
			if s.onlyRaised(); plc.counts().SessionsMade != 1 {
				t.Errorf("%+v", plc.counts())
			}
		})
	}
}

func TestACertificateChainIsNamedAtOnce(t *testing.T) {
	takeTurn(t)
	_, v, dataDir := startSecure(t, loadVessel(t), nodeplc.Options{Policy: config.SecurityBasic256Sha256, Certificate: nodeplc.Chain})
	l := listen(t, &bench{vessel: v, dataDir: dataDir}, nil)
	l.await(t, "the loss", isLoss)
	if first := l.heard(isLoss)[0].Lost; !strings.Contains(first, "certificate chain") {
		t.Errorf("it says %q", first)
	}
}

func TestASlowKeyRenewalAndAnExpiredSessionRaiseNothing(t *testing.T) {
	takeTurn(t)
	v := loadVessel(t)
	setTimeout(v, 1400*time.Millisecond)
	plc, v, dataDir := startSecure(t, v, nodeplc.Options{Policy: config.SecurityBasic256Sha256, TokenLifetime: 6 * time.Second, RenewalTime: 1500 * time.Millisecond})
	s := sail(t, v, dataDir).watching()
	before := s.raised("") // connecting may be slow on a busy machine
	testkit.Eventually(t, "a renewal", func() bool { return plc.counts().Renewals > 0 })
	made := plc.counts().SessionsMade
	must(t, plc.Expire())
	testkit.Eventually(t, "a new session", func() bool { return plc.counts().SessionsMade > made })
	s.watching()
	if raised := s.raised(""); !slices.Equal(raised, before) || s.view().Level != logic.LevelNormal {
		t.Errorf("raised %q", raised)
	}
	plc.trips(s)
}
