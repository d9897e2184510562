package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"nh3guard/internal/accounts"
	"nh3guard/internal/testkit"
)

func secretFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "secret.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestUserAddListRemove(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "new")
	user := func(input string, args ...string) string {
		t.Helper()
		var out, errs strings.Builder
		if code := execute(t.Context(), append(append([]string{"user"}, args...), "--data", dir), strings.NewReader(input), &out, &errs); code != 0 {
			t.Fatalf("%v: exit %d: %s", args, code, &errs)
		}
		return out.String()
	}
	user("piped in words\r\n", "add", "chief", "--role", "Engineer")
	user("", "add", "mate", "--role", "bridge", "--password-file", secretFile(t, "\uFEFFfrom a file\r\n"))
	token := user("", "add", "ecr", "--station", "--role", "crew")

	list, err := accounts.Read(dir)
	_, piped := list.Person("chief", "piped in words")
	_, filed := list.Person("mate", "from a file")
	if _, enrolled := list.Station(token); err != nil || !piped || !filed || !enrolled {
		t.Errorf("piped %v, from a file %v, token %v: %v", piped, filed, enrolled, err)
	}
	user("", "remove", "mate")
	listed := strings.Join(strings.Fields(user("", "list")), " ")
	if !strings.Contains(listed, "chief person engineer") || !strings.Contains(listed, "ecr station crew") || strings.Contains(listed, "mate") {
		t.Errorf("listed %s", listed)
	}
}

func TestUserAndRepeaterSayWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	cli(t, "user", "add", "ecr", "--station", "--role", "crew", "--data", dir)
	words := map[string]string{"DIR": dir, "NONE": filepath.Join(dir, "none"), "TWO": secretFile(t, "one\ntwo\n"), "URL": "tcp://" + testkit.FreeAddr(t)}
	for _, c := range []struct {
		line string
		code int
		want string
	}{
		{"user add ECR --station --role crew --data DIR", 2, "already an account named ecr"},
		{"user add anna --role admin --data DIR", 2, "use viewer, bridge, crew"},
		{"user add anna --role crew --data DIR", 2, "no password was given"},
		{"user add anna --role crew --data DIR --password-file TWO", 2, "on one line"},
		{"user add anna --role crew --data DIR --password secret", 2, "unknown flag"},
		{"user remove anna --data DIR", 1, "no account named"},
		{"user list --data NONE", 2, "same --data"},
		{"user lsit", 2, "unknown command"},
		{"repeater", 2, "broker"},
		{"repeater --broker http://127.0.0.1", 2, "must begin with"},
		{"repeater --broker URL --stale-after 1h", 2, "from 2s to 10m"},
		{"repeater --broker URL --broker-password-file TWO", 2, "needs --broker-user"},
		{"repeater --broker URL --cert-file NONE --key-file NONE", 2, "none"},
		{"repeater --broker URL --data NONE", 2, "none"},
		{"repeater --broker URL --listen 127.0.0.1:99999", 2, "--listen"},
	} {
		args := strings.Fields(c.line)
		for i, arg := range args {
			if word, ok := words[arg]; ok {
				args[i] = word
			}
		}
		if code, _, stderr := cli(t, args...); code != c.code || !strings.Contains(stderr, c.want) {
			t.Errorf("%s: exit %d, printed %q", c.line, code, stderr)
		}
	}
}

func TestRepeaterWaitsForItsBrokerAndStopsCleanly(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	address, code := testkit.FreeAddr(t), make(chan int)
	args := []string{"repeater", "--broker", "tcp://" + testkit.FreeAddr(t), "--listen", address}
	go func() { code <- execute(ctx, args, nil, io.Discard, io.Discard) }()
	testkit.Eventually(t, "the repeater to answer", func() bool {
		reply, err := http.Get("http://" + address + "/api/v1/vessels")
		return err == nil && reply.Body.Close() == nil && reply.StatusCode == http.StatusOK
	})
	stop()
	if got := <-code; got != 0 {
		t.Errorf("exit %d", got)
	}
}

func TestRemoteFlagsFindTheCredentials(t *testing.T) {
	heard := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		heard <- r.Header.Get("Authorization") + string(body)
	}))
	defer server.Close()
	for _, c := range []struct {
		args                  []string
		token, password, want string
	}{
		{nil, "from-environment\n", "", "Bearer from-environment"},
		{[]string{"--token-file", secretFile(t, "from-file\n")}, "from-environment", "", "Bearer from-file"},
		{[]string{"--user", "a", "--password-file", secretFile(t, "from file")}, "", "from environment", `"password":"from file"`},
		{[]string{"--user", "a"}, "", "from environment", `"password":"from environment"`},
		{[]string{"--user", "a"}, "", "", `"password":"from input"`},
	} {
		t.Setenv(tokenVariable, c.token)
		t.Setenv(passwordVariable, c.password)
		cmd := new(cobra.Command)
		remote := addRemoteFlags(cmd, server.URL)
		cmd.SetContext(t.Context())
		cmd.SetIn(strings.NewReader("from input\nyes\n"))
		if err := cmd.ParseFlags(c.args); err != nil {
			t.Fatal(err)
		}
		connection, err := remote.connect(cmd)
		if err == nil {
			err = connection.Get(t.Context(), "/", nil, nil)
		}
		var got string
		for len(heard) > 0 {
			got += fmt.Sprintln(<-heard)
		}
		if err != nil || !strings.Contains(got, c.want) {
			t.Errorf("%v: sent %q, %v", c.args, got, err)
		}
	}
}
