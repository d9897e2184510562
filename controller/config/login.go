package config

import (
	"fmt"
	"os"
	"strings"
)

// Login is a user name and where to find its password. It never holds the
// password, so printing a [Vessel] cannot reveal one.
type Login struct {
	Username     string // empty means anonymous
	PasswordFile string
	PasswordEnv  string
}

// Password reads the password from its file or environment variable.
func (l Login) Password() (string, error) {
	switch {
	case l.PasswordFile != "":
		text, err := os.ReadFile(l.PasswordFile)
		if err != nil {
			return "", fmt.Errorf("the password for %q: %w; create the file, or correct password_file", l.Username, err)
		}
		return strings.TrimRight(strings.TrimPrefix(string(text), "\uFEFF"), "\r\n"), nil
	case l.PasswordEnv != "":
		password, ok := os.LookupEnv(l.PasswordEnv)
		if !ok {
			return "", fmt.Errorf("the password for %q: %s is not set; set it, or correct password_env", l.Username, l.PasswordEnv)
		}
		return password, nil
	}
	return "", nil
}
