package nodeplc

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"math/big"
	"net/url"
	"os"
	"path/filepath"
	"time"
)

// CertificateKind is a kind of certificate that real PLCs have.
type CertificateKind int

// The kinds.
const (
	Ordinary       CertificateKind = iota // made by node-opcua
	NegativeSerial                        // self-signed, with a serial number below zero
	Chain                                 // signed by an issuer, and sent with the issuer's
)

// write puts the certificate and its key where plc.js looks for them.
func (kind CertificateKind) write(dir string) error {
	if kind == Ordinary {
		return nil
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	own := &x509.Certificate{
		SerialNumber: big.NewInt(0x12345678), Subject: pkix.Name{CommonName: "plc"}, URIs: []*url.URL{{Scheme: "urn", Opaque: "nodeplc"}},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(1, 0, 0), BasicConstraintsValid: true,
		KeyUsage:    x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	templates := []*x509.Certificate{own}
	if kind == Chain {
		issuer := *own
		issuer.SerialNumber, issuer.Subject, issuer.IsCA = big.NewInt(1), pkix.Name{CommonName: "yard"}, true
		templates = append(templates, &issuer)
	}
	var text []byte
	for _, template := range templates {
		der, err := x509.CreateCertificate(rand.Reader, template, templates[len(templates)-1], &key.PublicKey, key)
		if err == nil && kind == NegativeSerial {
			err = negateSerial(der, key)
		}
		if err != nil {
			return err
		}
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})...)
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "plc.pem"), text, 0o644),
		os.WriteFile(filepath.Join(dir, "plc.key"), pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}), 0o600))
}

// negateSerial sets the sign bit in place and signs again, since Go will not make such a certificate.
func negateSerial(der []byte, key *rsa.PrivateKey) error {
	parsed, err := x509.ParseCertificate(der) // its fields are slices of der
	if err != nil {
		return err
	}
	der[bytes.Index(der, parsed.SerialNumber.Bytes())] |= 0x80
	sum := sha256.Sum256(parsed.RawTBSCertificate)
	signature, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, sum[:])
	copy(der[len(der)-len(signature):], signature)
	return err
}
