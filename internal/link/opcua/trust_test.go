package opcua

import (
	"bytes"
	"crypto/x509"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link/opcua/opctest"
)

func certificateIn(t *testing.T, dataDir string) []byte {
	certificate, _, err := NewIdentity(dataDir, "trawler").load()
	if err != nil {
		t.Error(err)
	}
	return certificate
}

func TestTheIdentityIsMadeOnceAndItsKeyIsPrivate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var first, second []byte
	var making sync.WaitGroup // as the controller and a probe might
	making.Go(func() { first = certificateIn(t, dir) })
	making.Go(func() { second = certificateIn(t, dir) })
	making.Wait()
	copied, _ := os.ReadFile(NewIdentity(dir, "").Path())
	if !bytes.Equal(first, second) || !bytes.Equal(first, certificateIn(t, dir)) || !bytes.Equal(first, copied) {
		t.Error("there is more than one certificate")
	}
	if files, _ := os.ReadDir(filepath.Join(dir, "opcua")); len(files) != 2 {
		t.Errorf("left %v", files)
	}
	if info, err := os.Stat(filepath.Join(dir, "opcua", "client.pem")); err != nil || runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("the key's file: %v, %v", info, err)
	}
	parsed, err := x509.ParseCertificate(first)
	if err != nil || parsed.NotBefore.Year() > 1970 || parsed.NotAfter.Before(time.Now().AddDate(40, 0, 0)) || applicationURI(first) != "urn:nh3guard:trawler" {
		t.Errorf("%+v, %v", parsed, err)
	}
}

func TestEveryConnectionDialsTheConfiguredAddress(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	link := New(plc.Link(), nil)
	endpoints, err := link.discover(t.Context())
	if err != nil || endpoints[0].EndpointURL == plc.Link().Endpoint {
		t.Fatalf("the server must advertise another address: %v", err)
	}
	if err := try(t, link); err != nil || plc.Counts().Connections != 2 {
		t.Errorf("%+v, %v", plc.Counts(), err)
	}
}

func TestADamagedIdentityIsReportedAndKept(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := filepath.Join(dir, "opcua", "client.pem")
	os.Mkdir(filepath.Dir(path), 0o700)
	os.WriteFile(path, []byte("damaged"), 0o600)
	_, _, err := NewIdentity(dir, "trawler").load()
	wantError(t, err, path, "restore it")
	if text, _ := os.ReadFile(path); string(text) != "damaged" {
		t.Error("it was overwritten")
	}

	_, _, err = NewIdentity(path, "trawler").load() // a file where a folder should be
	wantError(t, err, "check the folder")
}

func TestASecureLinkNeverFallsBack(t *testing.T) {
	t.Parallel()
	identity := NewIdentity(t.TempDir(), "trawler")
	certificate := certificateIn(t, t.TempDir())
	const strong, weak = ua.SecurityPolicyURIBasic256Sha256, ua.SecurityPolicyURIBasic128Rsa15
	for name, c := range map[string]struct {
		policy  string
		mode    ua.MessageSecurityMode
		trusted string
		want    string
	}{
		"no security":       {ua.SecurityPolicyURINone, ua.MessageSecurityModeNone, fingerprint(certificate), "does not offer"},
		"signed only":       {strong, ua.MessageSecurityModeSign, fingerprint(certificate), "does not offer"},
		"an older policy":   {weak, ua.MessageSecurityModeSignAndEncrypt, fingerprint(certificate), "does not offer"},
		"nothing trusted":   {strong, ua.MessageSecurityModeSignAndEncrypt, "", fingerprint(certificate)},
		"another's trusted": {strong, ua.MessageSecurityModeSignAndEncrypt, fingerprint(nil), "not the trusted one"},
	} {
		t.Run(name, func(t *testing.T) {
			plc := opctest.Start(t)
			on(plc, func(_ *ua.GetEndpointsRequest, serve func() ua.Response) ua.Response {
				response := serve().(*ua.GetEndpointsResponse)
				offer := *response.Endpoints[0]
				offer.SecurityPolicyURI, offer.SecurityMode, offer.ServerCertificate = c.policy, c.mode, certificate
				response.Endpoints = append(response.Endpoints, &offer)
				return response
			})
			link := plc.Link()
			link.Security, link.ServerFingerprint = config.SecurityBasic256Sha256, c.trusted
			wantError(t, try(t, New(link, identity)), c.want)
			if counts := plc.Counts(); counts.Connections != 1 || counts.SessionsMade != 0 {
				t.Errorf("went beyond asking what is offered: %+v", counts)
			}
		})
	}
}

func TestAChainIsKnownByItsFirstCertificate(t *testing.T) {
	t.Parallel()
	own, issuer := certificateIn(t, t.TempDir()), certificateIn(t, t.TempDir())
	if !sameCertificate(slices.Concat(own, issuer), own) || sameCertificate(slices.Concat(issuer, own), own) || sameCertificate(nil, own) {
		t.Error("the wrong one was compared")
	}
}
