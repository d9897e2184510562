package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/internal/app"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/upkeep/upkeepapi"
	"nh3guard/storage"
)

const dataOrLogUsage = "the controller's data `DIR`, or a file from 'log backup'"

func newLog() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "log",
		GroupID: groupOperate,
		Short:   "Export, verify or back up the event log",
		Long: `Each log command reads a data folder or a backup (--data), or a running controller
(--url). Given the folder of a running controller, it asks that controller.
None of them changes the log.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newLogExport(), newLogVerify(), newLogBackup())
	return cmd
}

// eventLog is a [storage.Log], or the same reached over HTTP.
type eventLog interface {
	Export(context.Context, io.Writer, storage.Format, storage.Query) error
	Verify(context.Context, ...storage.Head) (storage.Verdict, error)
	Backup(io.Writer) error
	Unstored() int
}

// readsLog gives a command the flags that choose a log, and runs use on that log.
func readsLog(cmd *cobra.Command, use func(eventLog) error) {
	cmd.Args = cobra.NoArgs
	readsRecords(cmd, dataOrLogUsage, func(from source) error { return use(from.eventLog(cmd.Context())) })
}

// source is a stopped controller's log, or the way to a running controller.
type source struct {
	data    string       // as given; empty with --url
	stopped *storage.Log // or else
	running *client.Client
}

func (s source) eventLog(ctx context.Context) eventLog {
	if s.stopped != nil {
		return s.stopped
	}
	return remoteLog{ctx, s.running}
}

// readsRecords gives a command --data and --url. Given the folder of a running controller, it asks that controller.
func readsRecords(cmd *cobra.Command, dataUsage string, use func(source) error) {
	data := cmd.Flags().String("data", "", dataUsage)
	remote := addRemoteFlags(cmd, "")
	cmd.MarkFlagsOneRequired("data", "url")
	cmd.MarkFlagsMutuallyExclusive("data", "url")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !cmd.Flags().Changed("url") {
			log, err := storage.ReadLog(*data)
			switch {
			case err == nil:
				return use(source{data: *data, stopped: log})
			case errors.Is(err, storage.ErrDamaged):
				return err // which is an answer: the log is not sound
			case !errors.Is(err, storage.ErrInUse):
				return unusable(err)
			}
			if remote.url = announcedURL(*data); remote.url == "" {
				return unusable(fmt.Errorf("%w; give that controller's --url instead", err))
			}
		}
		connection, err := remote.connect(cmd)
		if err != nil {
			return err
		}
		defer connection.Close()
		return use(source{data: *data, running: connection})
	}
}

// announcedURL is that of the controller that has a data folder, or a file in it.
func announcedURL(data string) string {
	if info, err := os.Stat(data); err == nil && !info.IsDir() {
		data = filepath.Dir(data)
	}
	text, _ := os.ReadFile(filepath.Join(data, app.URLFile)) // without it there is no URL
	return strings.TrimSpace(string(text))
}

type remoteLog struct {
	ctx    context.Context // the command's, since Backup takes none
	client *client.Client
}

func (r remoteLog) Export(ctx context.Context, w io.Writer, format storage.Format, q storage.Query) error {
	values := url.Values{"format": {string(format)}}
	set := func(name, value string, given bool) {
		if given {
			values.Add(name, value)
		}
	}
	set("after", fmt.Sprint(q.After), q.After > 0)
	set("since", q.Since.UTC().Format(time.RFC3339Nano), !q.Since.IsZero())
	set("until", q.Until.UTC().Format(time.RFC3339Nano), !q.Until.IsZero())
	set("space", q.Space, q.Space != "")
	set("tag", q.Tag, q.Tag != "")
	for _, kind := range q.Kinds {
		values.Add("kind", string(kind))
	}
	return download(ctx, r.client, w, "/api/v1/events/export", values)
}

func (r remoteLog) Verify(ctx context.Context, witnesses ...storage.Head) (verdict storage.Verdict, err error) {
	values := url.Values{}
	for _, head := range witnesses {
		values.Add("head", fmt.Sprintf("%d:%s", head.Seq, head.Hash))
	}
	err = r.client.Get(ctx, "/api/v1/log/verify", values, &verdict)
	return verdict, err
}

func (r remoteLog) Backup(w io.Writer) error {
	return download(r.ctx, r.client, w, "/api/v1/log/backup", nil)
}

// Unstored is zero if the controller does not say, as one of an earlier release does not.
func (r remoteLog) Unstored() int {
	var answer upkeepapi.Unstored
	_ = r.client.Get(r.ctx, "/api/v1/log/unstored", nil, &answer)
	return answer.Events
}

func download(ctx context.Context, from *client.Client, w io.Writer, path string, values url.Values) error {
	body, err := from.Open(ctx, path, values)
	if err != nil {
		return err
	}
	defer body.Close()
	if _, err := io.Copy(w, body); err != nil {
		return fmt.Errorf("the download was cut short: %w", err)
	}
	return nil
}
