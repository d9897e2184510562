package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/controller"
	"nh3guard/internal/terminal/console"
)

const statusWithin = 10 * time.Second

func newStatus() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show a running controller's spaces and alarms",
		GroupID: groupOperate,
		Example: "  nh3guard status\n  nh3guard status --url https://panel.example:8443 --user chief",
		Args:    cobra.NoArgs,
	}
	remote := addRemoteFlags(cmd, "http://"+defaultListen)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		connection, err := remote.connect(cmd)
		if err != nil {
			return err
		}
		defer connection.Close()
		ctx, cancel := context.WithTimeout(cmd.Context(), statusWithin)
		defer cancel()
		var snapshot controller.Snapshot
		if err := connection.Get(ctx, "/api/v1/state", nil, &snapshot); err != nil {
			return err
		}
		return console.WriteStatus(cmd.OutOrStdout(), &snapshot)
	}
	return cmd
}
