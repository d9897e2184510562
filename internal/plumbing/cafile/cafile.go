// Package cafile reads the certificate authorities that a TLS client trusts.
package cafile

import (
	"crypto/x509"
	"fmt"
	"os"
)

// Read returns the certificates in a PEM file, which an error calls what.
// For an empty path it returns nil, by which TLS means the system's own.
func Read(what, path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no certificate: give a PEM file, which starts with -----BEGIN CERTIFICATE-----", path)
	}
	return roots, nil
}
