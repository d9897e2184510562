package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"nh3guard/internal/plumbing/contain"
)

// checkVariable names the file to check, in the child process that does so.
const checkVariable = "NH3GUARD_CHECK_DATABASE"

// The child's exit codes. None is 0 or 1, which a program that never ran the check might give.
const (
	exitCrashed  = 2 // the Go runtime's
	exitSound    = 40
	exitDamaged  = 41
	exitUnusable = 42
)

// How long to wait for another process to finish with a database, where bbolt
// would wait for ever. A reader soon lets go, but a writer is a running controller.
const (
	readerPatience = 2 * time.Second
	writerPatience = 200 * time.Millisecond
)

// A damaged database can kill the process that opens it, so a copy of this
// program opens it first. Doing so from init serves every binary, tests included.
func init() {
	path := os.Getenv(checkVariable)
	if path == "" {
		return
	}
	debug.SetMaxStack(32 << 20)
	err := inspect(path)
	if err == nil {
		os.Exit(exitSound)
	}
	fmt.Print(err)
	if errors.Is(err, ErrDamaged) {
		os.Exit(exitDamaged)
	}
	os.Exit(exitUnusable)
}

// check inspects a database, in a child process if it can.
func check(path string) error {
	if ran, err := checkInChild(path); ran {
		return err
	}
	// A child that could not start, or was killed, says nothing about the file.
	return inspect(path)
}

func checkInChild(path string) (ran bool, err error) {
	program := "/proc/self/exe" // still this version after an upgrade
	if runtime.GOOS != "linux" {
		program, _ = os.Executable() // without it the child does not start
	}
	child := exec.Command(program)
	child.Env = append(os.Environ(), checkVariable+"="+path)
	said, _ := child.Output() // the exit code tells more than the error
	switch child.ProcessState.ExitCode() {
	case exitSound:
		return true, nil
	case exitDamaged:
		return true, fmt.Errorf("%w%s", ErrDamaged, strings.TrimPrefix(string(said), ErrDamaged.Error()))
	case exitCrashed:
		return true, damaged("reading it crashed the check")
	case exitUnusable:
		return true, errors.New(string(said))
	}
	return false, nil
}

// inspect reads the parts of a database that starting needs. Its work does not
// grow with the file; damage elsewhere is caught when it is met.
func inspect(path string) error {
	return viewFile(path, func(tx *bolt.Tx) error {
		buckets := logBuckets
		if filepath.Base(path) == historyName {
			buckets = historyBuckets
		}
		if info, err := os.Stat(path); err == nil && info.Size() < tx.Size() {
			return damaged("cut short at %d of %d bytes", info.Size(), tx.Size())
		}
		if err := checkVersion(tx, buckets); err != nil {
			return err
		}
		for _, name := range buckets {
			cursor := tx.Bucket(name).Cursor()
			cursor.First()
			cursor.Last()
			for range 4 * blockEvents {
				if key, _ := cursor.Prev(); key == nil {
					break
				}
			}
		}
		// Only opening reads the list of free pages, and only if asked to.
		db, err := openDatabase(path, bolt.Options{ReadOnly: true, PreLoadFreelist: true})
		if err != nil {
			return err
		}
		return db.Close()
	})
}

// viewFile runs read on a database that is opened for that alone, and never changed.
func viewFile(path string, read func(*bolt.Tx) error) error {
	db, err := openDatabase(path, bolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	return guard(func() error { return db.View(read) })
}

// openDatabase opens a database that exists, and tells damage from other failures.
func openDatabase(path string, options bolt.Options) (db *bolt.DB, err error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("is not an ordinary file; move it away")
	case info.Size() == 0: // which bbolt would take for a new database
		return nil, damaged("empty")
	}
	if options.Timeout = readerPatience; options.ReadOnly {
		options.Timeout = writerPatience
	}
	err = guard(func() error {
		db, err = bolt.Open(path, fileMode, &options)
		return err
	})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("is %w, or by another program", ErrInUse)
	case err == nil, errors.Is(err, ErrDamaged), errors.As(err, new(*fs.PathError)), errors.As(err, new(syscall.Errno)):
		return db, err
	case !options.ReadOnly: // it has just passed its check, so the cause lies elsewhere
		return nil, err
	}
	return nil, damaged("%v", err)
}

// guard runs code that reads a mapped database. There a damaged page is a panic,
// and a missing one a memory fault; both come back as [ErrDamaged].
func guard(f func() error) error {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	err := contain.Call(f)
	if crash, ok := errors.AsType[*contain.Panic](err); ok {
		return damaged("%s", clip(fmt.Sprint(crash.Value), maxFieldBytes))
	}
	return err
}
