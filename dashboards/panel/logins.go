package panel

import (
	"crypto/rand"
	"maps"
	"sync"
	"time"

	"nh3guard/internal/accounts"
)

const (
	// A login ends this long after its last command. A station is shared, so one there ends sooner.
	loginLife        = 12 * time.Hour
	stationLoginLife = 30 * time.Minute

	maxLoginsEach = 20 // beyond it, a person's least recently used login ends
)

// logins holds who is logged in. It is in memory only, so a restart logs people out.
type logins struct {
	mu   sync.Mutex
	byID map[string]login
}

type login struct {
	name string
	// passwordHash ties the login to this account, and not to a later one of the same name.
	passwordHash string
	life         time.Duration
	used         time.Time
}

func (l login) over(now time.Time) bool { return now.Sub(l.used) >= l.life }

func newLogins() *logins { return &logins{byID: map[string]login{}} }

// begin returns the secret that names a new login.
func (l *logins) begin(person accounts.Account, atStation bool, now time.Time) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.byID, func(_ string, other login) bool { return other.over(now) })
	count, oldest := 0, ""
	for id, other := range l.byID {
		if other.name != person.Name {
			continue
		}
		if count++; oldest == "" || other.used.Before(l.byID[oldest].used) {
			oldest = id
		}
	}
	if count >= maxLoginsEach {
		delete(l.byID, oldest)
	}
	life := loginLife
	if atStation {
		life = stationLoginLife
	}
	id := rand.Text()
	l.byID[id] = login{person.Name, person.PasswordHash, life, now}
	return id
}

// find returns the account behind a login, as the list has it now.
func (l *logins) find(id string, list accounts.List, now time.Time) (accounts.Account, bool) {
	l.mu.Lock()
	found, ok := l.byID[id]
	l.mu.Unlock()
	if !ok || found.over(now) {
		return accounts.Account{}, false
	}
	person, ok := list.Named(found.name)
	return person, ok && person.PasswordHash == found.passwordHash
}

func (l *logins) renew(id string, now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if found, ok := l.byID[id]; ok && !found.over(now) {
		found.used = now
		l.byID[id] = found
	}
}

func (l *logins) end(id string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.byID, id)
}
