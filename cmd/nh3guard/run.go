package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"nh3guard/internal/app"
	"nh3guard/internal/terminal/logbuffer"
	"nh3guard/storage"
)

const defaultListen = "127.0.0.1:8080"

func newRun() *cobra.Command {
	var file *vesselFile
	var options app.Options
	cmd := &cobra.Command{
		Use:     "run --config FILE --data DIR",
		Short:   "Protect the vessel",
		GroupID: groupOperate,
		Long: `Run the controller until it is stopped. Stopping it changes no output.

It starts on any usable vessel file, even one that fails a design check, and logs
the failures. A dead PLC, broker, disk or panel port is an alarm, and is tried again.`,
		Example: "  nh3guard run --config vessel.yaml --data /var/lib/nh3guard",
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if options.Vessel, err = file.load(cmd); err != nil {
				return err
			}
			if err := checkListen(options.Listen); err != nil {
				return err
			}
			app.TuneRuntime(options.Vessel)
			// A closed terminal or pipe must not end the protection.
			signal.Ignore(syscall.SIGPIPE, syscall.SIGHUP)
			out := logbuffer.New(cmd.ErrOrStderr())
			defer out.Close()
			options.Log = slog.New(slog.NewTextHandler(out, nil))
			return run(cmd.Context(), options)
		},
	}
	file = newVesselFile(cmd)
	flags := cmd.Flags()
	flags.StringVar(&options.DataDir, "data", "", "`DIR` for the log, the saved state and the accounts")
	flags.StringVar(&options.Listen, "listen", defaultListen, "`ADDRESS` of the panel and the HTTP interface")
	cobra.CheckErr(cmd.MarkFlagRequired("data"))
	return cmd
}

func run(ctx context.Context, options app.Options) error {
	running, err := app.Start(ctx, options)
	if errors.Is(err, storage.ErrInUse) {
		return fmt.Errorf("%w; a controller is already running. Do not start a second one on the same plant; to replace it, stop it first", err)
	} else if err != nil {
		return err
	}
	options.Log.Info("running", "panel", running.URL, "broker", running.BrokerURL, "data", options.DataDir)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go app.ServeSystemd(ctx, running.Controller)
	return running.Wait(ctx)
}

func checkListen(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	if err != nil {
		return unusable(fmt.Errorf("--listen %q is not an address: write it like %s", address, defaultListen))
	}
	return nil
}
