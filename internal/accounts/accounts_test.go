package accounts

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"nh3guard/internal/testkit"
)

// The secrets behind testdata/v1.
const (
	fixturePassword = "correct horse"
	fixtureToken    = "3SAA-4WLH-FS26-IWPX-O6JH-UMGK"
)

var must = testkit.Must

func station(t *testing.T, name string) Account {
	account, _, err := NewStation(name, Crew)
	must(t, err)
	return account
}

func TestAVersion1FileStillOpens(t *testing.T) {
	t.Parallel()
	list, err := Read("testdata/v1")
	must(t, err)
	if chief, ok := list.Person(" Chief", fixturePassword); !ok || chief.Role != Engineer || chief.Added.IsZero() {
		t.Errorf("the person is %+v", chief)
	}
	if panel, ok := list.Station(strings.ToLower(fixtureToken)); !ok || panel.Name != "ecr-panel" || panel.Role != Crew {
		t.Errorf("the station is %+v", panel)
	}
	for _, wrong := range [][2]string{{"chief", ""}, {"ecr-panel", ""}, {"nobody", fixturePassword}} {
		if _, ok := list.Person(wrong[0], wrong[1]); ok {
			t.Errorf("%q logged in", wrong)
		}
	}
	for _, wrong := range []string{"", "-", fixtureToken[1:], list[1].TokenHash} {
		if _, ok := list.Station(wrong); ok {
			t.Errorf("%q is a token", wrong)
		}
	}
}

func TestTheFileHoldsNoSecretAndLettersMayBeComposedEitherWay(t *testing.T) {
	t.Parallel()
	dir, password := t.TempDir(), "å"+strings.Repeat("x", maxPasswordBytes-2)
	person, err := NewPerson("A\u030Ase", Crew, password)
	must(t, err)
	panel, token, err := NewStation("ecr", Crew)
	must(t, err)
	must(t, Add(dir, person))
	must(t, Add(dir, panel))

	data, err := readFile(dir)
	must(t, err)
	for _, secret := range []string{password, token, PlainToken(token)} {
		if strings.Contains(string(data), secret) {
			t.Errorf("the file holds %q", secret)
		}
	}
	list, _ := Read(dir)
	if _, ok := list.Person("åse", "a\u030A"+password[2:]); !ok {
		t.Error("the right password was refused")
	}
	if _, ok := list.Person("åse", password+"more"); ok {
		t.Error("only the start of the password was checked")
	}
}

func TestWhatCannotBeAnAccount(t *testing.T) {
	for _, c := range []struct {
		name           string
		role           Role
		password, want string
	}{
		{"anna", Crew, "seven77", "at least 8"},
		{"anna", Crew, strings.Repeat("ø", 37), "at most 72 bytes"},
		{"anna", Crew, "two\nlines of it", "one line"},
		{"anna", Anyone, fixturePassword, "needs a role"},
		{"", Crew, fixturePassword, "cannot be a name"},
		{"anna at ecr", Crew, fixturePassword, "cannot be a name"},
		{"=anna", Crew, fixturePassword, "cannot be a name"},
		{"anna\n", Crew, fixturePassword, "cannot be a name"},
		{strings.Repeat("a", 41), Crew, fixturePassword, "cannot be a name"},
	} {
		if _, err := NewPerson(c.name, c.role, c.password); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if err := make(List, maxAccounts).CanAdd("anna"); err == nil {
		t.Error("there is no limit on accounts")
	}
}

func TestADamagedFileIsNeverWrittenOverAndLeavesOnlyViewers(t *testing.T) {
	data, err := readFile("testdata/v1")
	must(t, err)
	whole := string(data)
	for _, c := range []struct{ text, want string }{
		{"", "damaged"},
		{whole[:100], "damaged"},
		{"{}", "no version"},
		{strings.Replace(whole, `"version": 1`, `"version": 2`, 1), "later nh3guard"},
		{strings.Replace(whole, "engineer", "admiral", 1), "not a role"},
		{strings.Replace(whole, "ecr-panel", "CHIEF", 1), "twice"},
		{strings.Replace(whole, "$11$", "$31$", 1), "password hash"},
		{strings.Replace(whole, `"token_sha256": "`, `"token_sha256": "00`, 1), "token hash"},
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, fileName)
		must(t, os.WriteFile(path, data, 0o600))
		book := &Book{dir: dir}
		book.current.Store(&edition{})
		book.read()
		must(t, os.WriteFile(path, []byte(c.text), 0o600))
		book.read()

		list, readErr := book.Current()
		if len(list) != 2 || list[0].Role != Viewer || list[1].Role != Viewer {
			t.Errorf("%s: the accounts are %+v", c.want, list)
		}
		for _, err := range []error{readErr, Add(dir, station(t, "new")), Remove(dir, "chief")} {
			if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		}
		if after, _ := readFile(dir); string(after) != c.text {
			t.Errorf("%s: the file was changed", c.want)
		}
	}
}

func TestWritersAtOnceLoseNothingAndAReaderSeesWholeFiles(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var writers sync.WaitGroup
	for i := range 12 {
		account := station(t, fmt.Sprint("panel", i))
		writers.Go(func() {
			addErr := Add(dir, account)
			if _, readErr := Read(dir); addErr != nil || readErr != nil {
				t.Error(addErr, readErr)
			}
		})
	}
	writers.Wait()
	list, err := Read(dir)
	if files, _ := os.ReadDir(dir); err != nil || len(list) != 12 || len(files) > 2 {
		t.Errorf("%d accounts in %v: %v", len(list), files, err)
	}
	if err := Add(dir, station(t, "PANEL1")); err == nil {
		t.Error("a name was taken twice")
	}
}
