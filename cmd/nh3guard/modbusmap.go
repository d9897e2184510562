package main

import "github.com/spf13/cobra"

func newModbusMap() *cobra.Command { return &cobra.Command{Use: "modbus-map", Hidden: true} }
