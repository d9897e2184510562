package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/internal/terminal/client"
)

const (
	tokenVariable    = "NH3GUARD_TOKEN"
	passwordVariable = "NH3GUARD_PASSWORD"
)

// remote holds the flags of a command that talks to a running controller.
type remote struct {
	url, user, passwordFile, tokenFile, caFile string
}

// addRemoteFlags adds --url, and the flags that say who is calling.
func addRemoteFlags(cmd *cobra.Command, defaultURL string) *remote {
	r := new(remote)
	flags := cmd.Flags()
	flags.StringVar(&r.url, "url", defaultURL, "`URL` of the running controller's panel")
	flags.StringVar(&r.user, "user", "", "log in as `NAME`; the password comes from --password-file, $"+passwordVariable+" or a prompt")
	flags.StringVar(&r.passwordFile, "password-file", "", "`FILE` that holds the password")
	flags.StringVar(&r.tokenFile, "token-file", "", "`FILE` that holds a station's token (or set $"+tokenVariable+")")
	flags.StringVar(&r.caFile, "ca-file", "", "PEM `FILE` of the certificates to trust for https")
	return r
}

// connect returns a client, which the caller must close. Its errors are marked unusable.
func (r *remote) connect(cmd *cobra.Command) (*client.Client, error) {
	options := client.Options{URL: r.url, User: r.user, CAFile: r.caFile, Token: os.Getenv(tokenVariable)}
	var err error
	if r.tokenFile != "" {
		if options.Token, err = secretFromFile(r.tokenFile); err != nil {
			return nil, unusable(err)
		}
	}
	options.Token = strings.TrimSpace(options.Token)
	if r.user != "" {
		if options.Password, err = r.password(cmd); err != nil {
			return nil, unusable(err)
		}
	}
	connection, err := client.New(options)
	if err != nil {
		return nil, unusable(err)
	}
	return connection, nil
}

func (r *remote) password(cmd *cobra.Command) (string, error) {
	if r.passwordFile != "" {
		return secretFromFile(r.passwordFile)
	}
	if password := os.Getenv(passwordVariable); password != "" {
		return password, nil
	}
	return askSecret(cmd, "Password for "+r.user+": ")
}
