package opcua

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"time"

	"nh3guard/internal/plumbing/folder"
)

const (
	productName = "nh3guard"
	productURI  = "urn:nh3guard"
	keyBits     = 2048 // the one size that every Basic256Sha256 server takes
)

// Identity is the controller's certificate and key, made on first use and shared by its links.
type Identity struct {
	dir, vessel string

	mu          sync.Mutex
	certificate []byte
	key         *rsa.PrivateKey
}

// NewIdentity returns the identity kept under dataDir. It touches no file.
func NewIdentity(dataDir, vesselID string) *Identity {
	return &Identity{dir: filepath.Join(dataDir, "opcua"), vessel: vesselID}
}

// Path names the copy of the certificate that is for the PLC's trust list.
func (id *Identity) Path() string { return filepath.Join(id.dir, "client.der") }

func (id *Identity) load() ([]byte, *rsa.PrivateKey, error) {
	id.mu.Lock()
	defer id.mu.Unlock()
	if id.key != nil {
		return id.certificate, id.key, nil
	}
	// One file holds both, so that no blackout can leave a key without its certificate.
	path := filepath.Join(id.dir, "client.pem")
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = id.create(path)
	}
	if err != nil {
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			err = failure.Err // without the temporary file's name, which changes at each attempt
		}
		return nil, nil, fmt.Errorf("the controller's certificate %s: %w; check the folder's owner and free space", path, err)
	}
	pair, err := tls.X509KeyPair(text, text)
	key, isRSA := pair.PrivateKey.(*rsa.PrivateKey)
	if err != nil || !isRSA {
		return nil, nil, fmt.Errorf("%s does not hold a certificate and its RSA key; restore it, or remove it and have the PLC trust the new one", path)
	}
	id.certificate, id.key = leaf(pair.Certificate[0]), key
	if copied, _ := os.ReadFile(id.Path()); !bytes.Equal(copied, id.certificate) {
		_ = os.WriteFile(id.Path(), id.certificate, 0o644) // only a copy: a full disk must not cost the link
	}
	return id.certificate, id.key, nil
}

// create stores a new identity and returns the file's text, which is another process's if that was first.
func (id *Identity) create(path string) ([]byte, error) {
	if err := os.MkdirAll(id.dir, 0o700); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(id.dir, "new-*") // mode 0600
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err := folder.GiveToOwner(filepath.Dir(id.dir), file, id.dir); err != nil {
		return nil, err
	}
	text, err := selfSigned(id.vessel)
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(text); err != nil {
		return nil, err
	}
	if err := file.Sync(); err != nil {
		return nil, err
	}
	if err := os.Link(file.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		_ = os.Rename(file.Name(), path) // no hard links here; if this fails too, so does the read
	}
	return os.ReadFile(path)
}

func selfSigned(vessel string) ([]byte, error) {
	key, err := rsa.GenerateKey(rand.Reader, keyBits)
	if err != nil {
		return nil, err
	}
	keyID := sha1.Sum(x509.MarshalPKCS1PublicKey(&key.PublicKey))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: productName + " " + vessel, Organization: []string{productName}},
		URIs:    []*url.URL{{Scheme: "urn", Opaque: productName + ":" + vessel}},
		// Fixed dates: neither a wrong clock nor an expiry at sea may cost the link.
		NotBefore: time.Date(1970, 1, 2, 0, 0, 0, 0, time.UTC),
		NotAfter:  time.Date(2099, 12, 31, 0, 0, 0, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment |
			x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		SubjectKeyId:          keyID[:],
		AuthorityKeyId:        keyID[:],
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err != nil {
		return nil, err
	}
	return append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})...), nil
}

// applicationURI is the client's name. A server checks it against the certificate, if there is one.
func applicationURI(certificate []byte) string {
	if parsed, err := x509.ParseCertificate(certificate); err == nil && len(parsed.URIs) > 0 {
		return parsed.URIs[0].String()
	}
	return productURI
}
