package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/probe"
)

type probeFlags struct {
	file                    *vesselFile
	endpoint, link, dataDir string
	browse                  bool
}

func newProbe() *cobra.Command {
	var f probeFlags
	cmd := &cobra.Command{
		Use:     "probe (FILE | --browse --endpoint URL)",
		GroupID: groupCommission,
		Short:   "Compare a vessel file with the PLC, and write nothing to it",
		Long: `Probe lists each point of a vessel file with its value, type and status at the PLC,
and whether it may be written. It names each mismatch, and prints the fingerprint
of the PLC's certificate. With --browse it lists the PLC's own nodes instead.

It writes nothing to the PLC. For a secure link it makes the controller's
certificate under --data, if that is not there yet. With --data it also compares
each numeric node's name with the one that the controller remembers.

It exits with 0 if all match, 1 on a mismatch or a failed link, and 2 if the file is unusable.`,
		Example: `  nh3guard probe vessel.yaml
  nh3guard probe vessel.yaml --data /var/lib/nh3guard --link plc --browse
  nh3guard probe --browse --endpoint opc.tcp://127.0.0.1:4840`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			vessel, err := f.vessel(cmd)
			if err != nil {
				return err
			}
			links, err := f.links(vessel)
			if err != nil {
				return unusable(err)
			}
			return f.run(cmd.Context(), probe.Probe{Vessel: vessel, DataDir: f.dataDir, Out: cmd.OutOrStdout()}, links)
		},
	}
	f.file = newVesselFile(cmd)
	needsFile := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if f.endpoint != "" {
			return arguments()(cmd, args)
		}
		return needsFile(cmd, args)
	}
	flags := cmd.Flags()
	flags.StringVar(&f.dataDir, "data", "", "the controller's data `DIR`; needed for a secure link, and to compare numeric nodes")
	flags.StringVar(&f.link, "link", "", "probe only the link of this `NAME`")
	flags.BoolVar(&f.browse, "browse", false, "list the PLC's nodes")
	flags.StringVar(&f.endpoint, "endpoint", "", "browse the PLC at this `URL`, with no vessel file and no security")
	cmd.MarkFlagsMutuallyExclusive("endpoint", "config")
	cmd.MarkFlagsMutuallyExclusive("endpoint", "link")
	return cmd
}

// vessel loads the file, or makes up a vessel whose one link is --endpoint.
func (f *probeFlags) vessel(cmd *cobra.Command) (*config.Vessel, error) {
	if f.endpoint == "" {
		return f.file.load(cmd)
	}
	if !f.browse {
		return nil, unusable(errors.New("give a vessel file, or else --browse and --endpoint together"))
	}
	if address, err := url.Parse(f.endpoint); err != nil || address.Scheme != "opc.tcp" || address.Hostname() == "" {
		return nil, unusable(fmt.Errorf("--endpoint %q is not an OPC UA address: write it like opc.tcp://HOST:4840", f.endpoint))
	}
	return &config.Vessel{Links: []config.Link{{Name: "plc", Endpoint: f.endpoint, Security: config.SecurityNone}}}, nil
}

func (f *probeFlags) links(vessel *config.Vessel) (chosen []int, err error) {
	var names []string
	for i, link := range vessel.Links {
		if names = append(names, link.Name); f.link != "" && f.link != link.Name {
			continue
		}
		if link.Protocol == config.OPCUA && link.Security != config.SecurityNone && f.dataDir == "" {
			return nil, fmt.Errorf("link %s is secure: give the controller's data folder with --data, where its certificate is kept", link.Name)
		}
		chosen = append(chosen, i)
	}
	if chosen == nil {
		return nil, fmt.Errorf("there is no link %q: use %s", f.link, strings.Join(names, " or "))
	}
	return chosen, nil
}

func (f *probeFlags) run(ctx context.Context, p probe.Probe, links []int) error {
	var failures []error
	for n, link := range links {
		if n > 0 {
			fmt.Fprintln(p.Out)
		}
		name := p.Vessel.Links[link].Name
		if f.browse {
			if err := p.Browse(ctx, link); err != nil {
				failures = append(failures, fmt.Errorf("link %s: %w", name, err))
			}
		} else if mismatches := p.Check(ctx, link); mismatches > 0 {
			failures = append(failures, fmt.Errorf("link %s does not match the vessel file (mismatches: %d)", name, mismatches))
		}
	}
	return errors.Join(failures...)
}
