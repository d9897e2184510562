package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"nh3guard/internal/accounts"
	"nh3guard/internal/app"
	"nh3guard/internal/terminal/logbuffer"
	"nh3guard/logic"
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

It starts on any usable vessel file. One that fails a design check raises a caution.
A failed PLC, broker, disk or panel port raises an alarm, and is tried again.

If the vessel file describes a pair, run one controller with --side a and one with --side b.`,
		Example: "  nh3guard run --config vessel.yaml --data /var/lib/nh3guard",
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if options.Vessel, err = file.load(cmd); err != nil {
				return err
			}
			if err := checkListen(options.Listen); err != nil {
				return err
			}
			if err := options.CheckSide(); err != nil {
				return unusable(err)
			}
			if options.PairListen != "" {
				if err := checkAddress("pair-listen", options.PairListen); err != nil {
					return err
				}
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
	flags.StringVar((*string)(&options.Side), "side", "", "which `SIDE` of a pair this is: a or b")
	flags.StringVar(&options.PairListen, "pair-listen", "", "`ADDRESS` to listen on for the other side, if not this side's own in the vessel file")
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
	go warnOfNoAccount(options)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go app.ServeSystemd(ctx, running.Controller)
	return running.Wait(ctx)
}

// warnOfNoAccount reads a disk, which the controller must not wait for.
func warnOfNoAccount(options app.Options) {
	least, _ := accounts.LeastRole(logic.Acknowledge)
	list, _ := accounts.Read(options.DataDir) // the panel reports a file that cannot be read
	if !slices.ContainsFunc(list, func(a accounts.Account) bool { return a.Role >= least }) {
		options.Log.Warn("no account can acknowledge or reset at the panel",
			"fix", "nh3guard user add NAME --role engineer --data "+options.DataDir)
	}
}

func checkListen(address string) error { return checkAddress("listen", address) }

func checkAddress(flag, address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	if err != nil {
		return unusable(fmt.Errorf("--%s %q is not an address: write it like %s", flag, address, defaultListen))
	}
	return nil
}
