// Package accounts keeps who may use the panel: people, who have a password, and
// stations, which are fixed panels or programs that hold a token.
//
// Accounts live in a file of their own, so that they can be changed while the
// controller runs and holds its database.
package accounts

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"
)

const (
	minPasswordCharacters = 8
	maxPasswordBytes      = 72 // bcrypt's own limit

	// Bcrypt needs 4 KiB where argon2id needs tens of MiB, which a small controller lacks.
	hashCost = 11
	// Each step doubles the work, so an edited file could otherwise tie up a core for days.
	maxHashCost = 14
)

// A name has no spaces, so it cannot pass for an actor such as "anna at ecr-panel".
var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN._@-]*$`)

const maxNameCharacters = 40

// Account is a person or a station. Exactly one of its hashes is set.
type Account struct {
	Name         string    `json:"name"`
	Role         Role      `json:"role"`
	PasswordHash string    `json:"password_bcrypt,omitempty"`
	TokenHash    string    `json:"token_sha256,omitempty"`
	Added        time.Time `json:"added"`
}

// IsStation reports whether the account has a token in place of a password.
func (a Account) IsStation() bool { return a.TokenHash != "" }

// NewPerson makes an account with a password.
func NewPerson(name string, role Role, password string) (Account, error) {
	if err := Check(name, role); err != nil {
		return Account{}, err
	}
	// Keyboards differ in how they compose a letter such as å.
	password = norm.NFC.String(password)
	switch {
	case !utf8.ValidString(password) || strings.ContainsAny(password, "\x00\r\n"):
		return Account{}, errors.New("the password could not be typed at a panel: give one line of text")
	case utf8.RuneCountInString(password) < minPasswordCharacters:
		return Account{}, fmt.Errorf("the password is too short: use at least %d characters", minPasswordCharacters)
	case len(password) > maxPasswordBytes:
		return Account{}, fmt.Errorf("the password is too long: use at most %d bytes", maxPasswordBytes)
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), hashCost)
	if err != nil {
		return Account{}, err
	}
	account := newAccount(name, role)
	account.PasswordHash = string(hash)
	return account, nil
}

// NewStation makes an account with a token. The token is not kept, so show it now.
func NewStation(name string, role Role) (account Account, token string, err error) {
	// 120 random bits, in groups that can be typed on a touch screen.
	random := rand.Text()
	groups := make([]string, 6)
	for i := range groups {
		groups[i] = random[4*i : 4*i+4]
	}
	token = strings.Join(groups, "-")
	account = newAccount(name, role)
	account.TokenHash = hashToken(token)
	return account, token, account.validate()
}

func newAccount(name string, role Role) Account {
	return Account{Name: norm.NFC.String(name), Role: role, Added: time.Now().UTC().Truncate(time.Second)}
}

// PlainToken returns a token without the case, spaces and dashes that a person may type it with.
func PlainToken(token string) string {
	return strings.ToUpper(strings.ReplaceAll(strings.Join(strings.Fields(token), ""), "-", ""))
}

// A token cannot be guessed, so a quick hash is enough, and checking one needs no rate limit.
func hashToken(token string) string {
	sum := sha256.Sum256([]byte(PlainToken(token)))
	return hex.EncodeToString(sum[:])
}

// Check says what is wrong, if anything, with the name and role of a new account.
func Check(name string, role Role) error {
	if composed := norm.NFC.String(name); !namePattern.MatchString(composed) || utf8.RuneCountInString(composed) > maxNameCharacters {
		return fmt.Errorf("%q cannot be a name: use up to %d letters, digits, dots, dashes, underscores or @, starting with a letter or digit", name, maxNameCharacters)
	}
	if role == Anyone {
		return fmt.Errorf("%s needs a role: %s", name, roleChoices)
	}
	return nil
}

func (a Account) validate() error {
	if err := Check(a.Name, a.Role); err != nil {
		return err
	}
	if a.IsStation() {
		if sum, err := hex.DecodeString(a.TokenHash); err != nil || len(sum) != sha256.Size || a.PasswordHash != "" {
			return fmt.Errorf("%s has no usable token hash", a.Name)
		}
		return nil
	}
	if cost, err := bcrypt.Cost([]byte(a.PasswordHash)); err != nil || cost > maxHashCost {
		return fmt.Errorf("%s has no usable password hash", a.Name)
	}
	return nil
}

// List is the accounts at one moment.
type List []Account

// Named finds an account, whatever the case of its name.
func (l List) Named(name string) (Account, bool) {
	name = norm.NFC.String(strings.TrimSpace(name))
	for _, account := range l {
		if strings.EqualFold(account.Name, name) {
			return account, true
		}
	}
	return Account{}, false
}

// Station finds the station that a token belongs to.
func (l List) Station(token string) (Account, bool) {
	hash := hashToken(token)
	for _, account := range l {
		if account.TokenHash == hash {
			return account, true
		}
	}
	return Account{}, false
}

// Person finds the person with that name and password. It is slow by design,
// and as slow for an unknown name, so the caller must limit how often it runs.
func (l List) Person(name, password string) (Account, bool) {
	account, _ := l.Named(name)
	secret := []byte(norm.NFC.String(password))
	if account.PasswordHash == "" || len(secret) > maxPasswordBytes {
		_, _ = bcrypt.GenerateFromPassword(nil, hashCost) // only the time that it takes is wanted
		return Account{}, false
	}
	if bcrypt.CompareHashAndPassword([]byte(account.PasswordHash), secret) != nil {
		return Account{}, false
	}
	return account, true
}
