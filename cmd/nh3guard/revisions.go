package main

import "github.com/spf13/cobra"

func newRevisions() *cobra.Command { return &cobra.Command{Use: "revisions", Hidden: true} }
