package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"nh3guard/internal/plumbing/buildinfo"
)

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "nh3guard %s (%s, %s/%s)\n",
				buildinfo.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}
