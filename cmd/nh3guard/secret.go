package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"nh3guard/internal/formats/textfile"
)

// Secrets never come from a flag, which other users could read in the list of processes.

const maxSecretBytes = 4096

func secretFromFile(path string) (string, error) {
	data, err := textfile.Read(path, maxSecretBytes)
	if err != nil {
		return "", err
	}
	return secretIn(path, data)
}

func secretIn(source string, data []byte) (string, error) {
	text, err := textfile.Decode(data, "")
	if err != nil {
		return "", fmt.Errorf("%s is not UTF-8 text: save it as UTF-8", source)
	}
	text = strings.Trim(text, "\n")
	if text == "" || strings.Contains(text, "\n") {
		return "", fmt.Errorf("%s must hold the password or token alone, on one line", source)
	}
	return text, nil
}

// terminalOf returns the descriptor of the command's input, if a person types it.
func terminalOf(cmd *cobra.Command) (fd int, ok bool) {
	file, ok := cmd.InOrStdin().(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0, false
	}
	return int(file.Fd()), true
}

// askSecret prompts at a terminal without echo, or else reads one line of input
// and no more, since a command may have further questions.
func askSecret(cmd *cobra.Command, prompt string) (string, error) {
	read := func() ([]byte, error) { return firstLine(cmd.InOrStdin()) }
	if fd, typed := terminalOf(cmd); typed {
		state, err := term.GetState(fd)
		if err != nil {
			return "", err
		}
		defer term.Restore(fd, state) // Ctrl-C would otherwise leave the echo off
		fmt.Fprint(cmd.ErrOrStderr(), prompt)
		defer fmt.Fprintln(cmd.ErrOrStderr())
		read = func() ([]byte, error) { return term.ReadPassword(fd) }
	}
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = read()
		done <- err
	}()
	select {
	case <-cmd.Context().Done():
		return "", errors.New("interrupted")
	case err := <-done:
		if err != nil {
			return "", fmt.Errorf("reading the password: %w", err)
		}
	}
	if len(data) == 0 {
		return "", errors.New("no password was given: type it, pipe it in, or use --password-file")
	}
	return secretIn("the input", data)
}

func firstLine(in io.Reader) (line []byte, err error) {
	var next [1]byte
	for len(line) < maxSecretBytes {
		_, err := io.ReadFull(in, next[:])
		if err != nil && err != io.EOF {
			return nil, err
		}
		if err == io.EOF || next[0] == '\n' {
			break
		}
		line = append(line, next[0])
	}
	return line, nil
}
