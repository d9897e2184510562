package config

import (
	"fmt"
	"os"
	"strings"

	"nh3guard/internal/formats/textfile"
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
		password, err := readPassword(l.PasswordFile)
		if err != nil {
			return "", fmt.Errorf("the password for %q (password_file): %w", l.Username, err)
		}
		return password, nil
	case l.PasswordEnv != "":
		password := os.Getenv(l.PasswordEnv)
		if password == "" {
			return "", fmt.Errorf("the password for %q: %s is not set; set it, or correct password_env", l.Username, l.PasswordEnv)
		}
		return password, nil
	}
	return "", nil
}

func readPassword(path string) (string, error) {
	data, err := textfile.Read(path, 1<<20)
	if err != nil {
		return "", err
	}
	// The decoder's own advice is about tables, so it is not passed on.
	text, err := textfile.Decode(data, "")
	if err != nil {
		return "", fmt.Errorf("%s is not Unicode text; save it as UTF-8", path)
	}
	if text = strings.TrimRight(text, "\n"); text == "" {
		return "", fmt.Errorf("%s is empty; write the password in it", path)
	}
	return text, nil
}
