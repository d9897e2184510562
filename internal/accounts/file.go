package accounts

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"nh3guard/internal/plumbing/folder"
)

const (
	fileName      = "accounts.json"
	lockName      = "accounts.lock"
	formatVersion = 1
	maxAccounts   = 500
	maxFileBytes  = 1 << 20
)

type fileFormat struct {
	Version  int  `json:"version"`
	Accounts List `json:"accounts"`
}

// Read returns the accounts in a data folder. Without an accounts file there are none.
func Read(dir string) (List, error) {
	data, err := readFile(dir)
	if err != nil {
		return nil, err
	}
	return parse(dir, data)
}

// readFile returns nil if there is no file, and never otherwise.
func readFile(dir string) ([]byte, error) {
	file, err := os.Open(filepath.Join(dir, fileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var data []byte
	if err == nil {
		defer file.Close()
		data, err = io.ReadAll(io.LimitReader(file, maxFileBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("the accounts cannot be read: %w; the file must belong to the user that runs the controller", err)
	}
	return data, nil
}

func parse(dir string, data []byte) (List, error) {
	if data == nil {
		return nil, nil
	}
	path := filepath.Join(dir, fileName)
	var content fileFormat
	err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &content)
	if content.Version > formatVersion {
		return nil, fmt.Errorf("%s has format %d, from a later nh3guard: install that version again", path, content.Version)
	}
	if err == nil {
		err = content.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): restore it, or move it away and add the accounts again", path, err)
	}
	return content.Accounts, nil
}

func (f fileFormat) validate() error {
	if f.Version != formatVersion {
		return errors.New("it has no version")
	}
	for i, account := range f.Accounts {
		if err := account.validate(); err != nil {
			return err
		}
		if _, twice := f.Accounts[:i].Named(account.Name); twice {
			return fmt.Errorf("%s is listed twice", account.Name)
		}
	}
	return nil
}

// CanAdd says why an account of that name cannot be added, if it cannot.
func (l List) CanAdd(name string) error {
	if other, taken := l.Named(name); taken {
		return fmt.Errorf("there is already an account named %s: remove it first to give it a new role, password or token", other.Name)
	}
	if len(l) >= maxAccounts {
		return fmt.Errorf("there are already %d accounts, which is the limit: remove one first", len(l))
	}
	return nil
}

// Add adds an account to a data folder.
func Add(dir string, account Account) error {
	if err := account.validate(); err != nil {
		return err
	}
	return change(dir, func(list List) (List, error) {
		return append(list, account), list.CanAdd(account.Name)
	})
}

// Remove removes an account from a data folder, which ends its logins or revokes its token.
func Remove(dir, name string) error {
	return change(dir, func(list List) (List, error) {
		account, found := list.Named(name)
		if !found {
			return nil, fmt.Errorf("there is no account named %q in %s: see 'nh3guard user list'", name, dir)
		}
		return slices.DeleteFunc(list, func(a Account) bool { return a.Name == account.Name }), nil
	})
}

// change edits the file under a lock. It never writes over a file that it could not read.
func change(dir string, edit func(List) (List, error)) error {
	unlock, err := lock(dir)
	if err != nil {
		return fmt.Errorf("the accounts cannot be locked: %w; run this as root or as the folder's owner", err)
	}
	defer unlock()
	list, err := Read(dir)
	if err != nil {
		return err
	}
	if list, err = edit(list); err != nil {
		return err
	}
	data, err := json.MarshalIndent(fileFormat{formatVersion, list}, "", "  ")
	if err != nil {
		return err
	}
	if err := replace(dir, append(data, '\n')); err != nil {
		return fmt.Errorf("the accounts cannot be saved: %w; check the disk, and run this as root or as the folder's owner", err)
	}
	return nil
}

// replace swaps the file whole, so that neither a reader nor a blackout finds half of it.
func replace(dir string, data []byte) error {
	draft, err := os.CreateTemp(dir, "."+fileName+"-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err = errors.Join(err, folder.GiveToOwner(dir, draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), filepath.Join(dir, fileName)); err != nil {
		return err
	}
	return folder.Sync(dir)
}
