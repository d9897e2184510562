package main

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/dashboards/mqtt"
	"nh3guard/dashboards/panel"
)

const brokerPasswordVariable = "NH3GUARD_BROKER_PASSWORD"

type repeaterFlags struct {
	broker       config.MQTT
	panel        config.Panel
	listen, data string
	staleAfter   time.Duration
	compact      bool
}

func newRepeater() *cobra.Command {
	var f repeaterFlags
	cmd := &cobra.Command{
		Use:     "repeater",
		GroupID: groupOperate,
		Short:   "Serve the bridge display on another computer, from MQTT alone",
		Long: `List every vessel on an MQTT broker, and serve each one's bridge display.

A repeater takes no commands: Silence there silences only that browser. A vessel is
live only while its states arrive in time. A pair shows as one vessel, at the worse
of its two states. The repeater waits for an absent broker, and reconnects to it.

Viewing from another computer needs an account in --data, or --open-viewing.`,
		Example: `  nh3guard repeater --broker tcp://192.168.10.5:1883
  nh3guard repeater --broker mqtts://fleet.example --broker-user office \
      --broker-password-file office.txt --listen :8081 --data /var/lib/nh3guard-repeater`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.broker.Broker, "broker", "", "the broker's `URL`, beginning tcp:// or mqtts://")
	flags.StringVar(&f.broker.Login.Username, "broker-user", "", "log in to the broker as `NAME`")
	flags.StringVar(&f.broker.Login.PasswordFile, "broker-password-file", "", "`FILE` that holds that password (or set $"+brokerPasswordVariable+")")
	flags.StringVar(&f.broker.CAFile, "broker-ca-file", "", "PEM `FILE` of the certificates to trust for the broker")
	flags.StringVar(&f.broker.TLS.CertFile, "broker-cert-file", "", "PEM `FILE` of a client certificate for the broker")
	flags.StringVar(&f.broker.TLS.KeyFile, "broker-key-file", "", "PEM `FILE` of its key")
	flags.DurationVar(&f.staleAfter, "stale-after", 3*time.Second, "the age at which a vessel's state stops being live")
	flags.BoolVar(&f.compact, "compact", false, "take only the compact states, over a slow link to the broker")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8081", "`ADDRESS` to serve the pages on")
	flags.StringVar(&f.data, "data", "", "`DIR` that holds the accounts; see 'nh3guard user'")
	flags.BoolVar(&f.panel.OpenViewing, "open-viewing", false, "let other computers view with no login")
	flags.StringSliceVar(&f.panel.Hosts, "host", nil, "a `NAME` by which browsers reach the repeater; may be repeated")
	flags.StringVar(&f.panel.TLS.CertFile, "cert-file", "", "PEM `FILE` of a certificate, to serve https")
	flags.StringVar(&f.panel.TLS.KeyFile, "key-file", "", "PEM `FILE` of its key")
	cmd.MarkFlagsRequiredTogether("cert-file", "key-file")
	cmd.MarkFlagsRequiredTogether("broker-cert-file", "broker-key-file")
	cobra.CheckErr(cmd.MarkFlagRequired("broker"))
	return cmd
}

func (f *repeaterFlags) run(cmd *cobra.Command) error {
	endpoint, err := f.endpoint()
	if err != nil {
		return unusable(err)
	}
	if f.data != "" {
		if _, err := readAccounts(f.data); err != nil {
			return err
		}
	}
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	watcher := mqtt.NewWatcher(endpoint, mqtt.WatchOptions{StaleAfter: f.staleAfter, Log: log, Compact: f.compact})
	server := panel.NewRepeater(panel.RepeaterOptions{Watcher: watcher, Panel: f.panel, DataDir: f.data, Log: log})
	listener, err := net.Listen("tcp", f.listen)
	if err != nil {
		return unusable(fmt.Errorf("%w; choose another address with --listen", err))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Repeating %s at %s://%s/\n", endpoint.URL(), server.Scheme(), listener.Addr())

	group, ctx := errgroup.WithContext(cmd.Context())
	group.Go(func() error { return watcher.Run(ctx) })
	group.Go(func() error { return server.Serve(ctx, listener) })
	return group.Wait()
}

// endpoint finds the mistakes that waiting for the broker would not correct.
func (f *repeaterFlags) endpoint() (mqtt.Endpoint, error) {
	login := &f.broker.Login
	if _, set := os.LookupEnv(brokerPasswordVariable); set && login.Username != "" {
		login.PasswordEnv = brokerPasswordVariable
	}
	switch {
	case f.staleAfter < 2*time.Second || f.staleAfter > 10*time.Minute:
		return nil, errors.New("--stale-after must be from 2s to 10m")
	case login.PasswordFile != "" && login.Username == "":
		return nil, errors.New("--broker-password-file needs --broker-user")
	}
	for _, path := range []string{login.PasswordFile, f.broker.CAFile, f.broker.TLS.CertFile, f.broker.TLS.KeyFile, f.panel.TLS.CertFile, f.panel.TLS.KeyFile} {
		if _, err := os.Stat(path); path != "" && err != nil {
			return nil, err
		}
	}
	return mqtt.Remote(f.broker)
}
