package pair

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"

	"nh3guard/logic"
)

const (
	// A side's public key shows to anyone who connects, so the secret must be too long to guess.
	shortestSecret, longestSecret = 32, 4096
	makeSecret                    = "make one with: openssl rand -hex 32, and copy it to both sides"
)

// errStranger is the failure of a peer that does not hold the other side's key.
var errStranger = errors.New("the controller at the other side's address has another secret, or was started with the same --side")

func readSecret(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("the pair's secret cannot be read: %w; %s", err, makeSecret)
	}
	defer file.Close()
	secret, err := io.ReadAll(io.LimitReader(file, longestSecret+1))
	if err != nil {
		return nil, fmt.Errorf("the pair's secret cannot be read: %w", err)
	}
	// Copying a file between computers can change its line end, or give it a byte-order mark.
	if secret = bytes.TrimSpace(bytes.TrimPrefix(secret, []byte("\ufeff"))); len(secret) < shortestSecret || len(secret) > longestSecret {
		return nil, fmt.Errorf("the pair's secret in %s must have %d to %d characters: %s", path, shortestSecret, longestSecret, makeSecret)
	}
	return secret, nil
}

func keyOf(side logic.Side, secret []byte) (ed25519.PrivateKey, error) {
	seed, err := hkdf.Key(sha256.New, secret, nil, "nh3guard pair, side "+string(side), ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	return ed25519.NewKeyFromSeed(seed), nil
}

// trust returns the TLS settings of one side, as a client and as a server. Each side's key is
// derived from the secret, so each knows the one key to accept. No name or date is checked:
// the sides' clocks may be wrong, and a certificate that expired at sea would part them.
func trust(side logic.Side, secret []byte) (*tls.Config, error) {
	own, err := keyOf(side, secret)
	if err != nil {
		return nil, err
	}
	theirs, err := keyOf(other(side), secret)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, own.Public(), own)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: own}},
		ClientAuth:             tls.RequireAnyClientCert,
		SessionTicketsDisabled: true,
		InsecureSkipVerify:     true, // VerifyConnection takes the place of a chain of authorities
		VerifyConnection: func(state tls.ConnectionState) error {
			if peer := state.PeerCertificates; len(peer) == 0 || !theirs.Public().(ed25519.PublicKey).Equal(peer[0].PublicKey) {
				return errStranger
			}
			return nil
		},
	}, nil
}

func other(side logic.Side) logic.Side {
	if side == logic.SideA {
		return logic.SideB
	}
	return logic.SideA
}
