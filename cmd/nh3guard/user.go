package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/internal/accounts"
)

func newUser() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "user",
		GroupID: groupOperate,
		Short:   "Add, remove and list the panel's accounts",
		Long: `Manage who may use the panel. Changes take effect at once, while the controller runs.

Each role includes those above it in this list:
  viewer    look, from another computer
  bridge    silence, for 30 seconds at a time
  crew      acknowledge, reset, lamp test and manual starts
  engineer  inhibit a detector, stop an output, record a calibration
  surveyor  tests`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	var dir string
	for _, sub := range []*cobra.Command{newUserAdd(&dir), newUserRemove(&dir), newUserList(&dir)} {
		sub.Flags().StringVar(&dir, "data", "", "the controller's data `DIR`")
		cobra.CheckErr(errors.Join(sub.MarkFlagRequired("data"), sub.MarkFlagDirname("data")))
		cmd.AddCommand(sub)
	}
	return cmd
}

func newUserAdd(dir *string) *cobra.Command {
	var roleName, passwordFile string
	var station bool
	cmd := &cobra.Command{
		Use:   "add NAME",
		Short: "Add a person, or a station",
		Long: `Add a person, whose password is asked for, or read from the input or from a file.

With --station, add a fixed panel or a program instead. Its token is printed once.
Enter it at /login in that panel's browser, and nobody there need type a password.`,
		Example: `  nh3guard user add chief --role engineer --data /var/lib/nh3guard
  nh3guard user add ecr-panel --station --role crew --data /var/lib/nh3guard`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			name := args[0]
			role, err := checkNewAccount(*dir, name, roleName)
			if err != nil {
				return unusable(err)
			}
			var account accounts.Account
			var token string
			if station {
				account, token, err = accounts.NewStation(name, role)
			} else {
				account, err = newPerson(cmd, name, role, passwordFile)
			}
			if err != nil {
				return unusable(err)
			}
			return saveAccount(cmd, *dir, account, token)
		},
	}
	cmd.Flags().StringVar(&roleName, "role", "", "`ROLE`: viewer, bridge, crew, engineer or surveyor")
	cmd.Flags().BoolVar(&station, "station", false, "make a token in place of a password")
	cmd.Flags().StringVar(&passwordFile, "password-file", "", "`FILE` that holds the password")
	cmd.MarkFlagsMutuallyExclusive("station", "password-file")
	cobra.CheckErr(cmd.MarkFlagRequired("role"))
	return cmd
}

// checkNewAccount finds what is wrong before anybody has typed a password twice.
func checkNewAccount(dir, name, roleName string) (role accounts.Role, err error) {
	if err := role.UnmarshalText([]byte(roleName)); err != nil {
		return role, err
	}
	list, err := accounts.Read(dir)
	return role, errors.Join(accounts.Check(name, role), err, list.CanAdd(name))
}

func newPerson(cmd *cobra.Command, name string, role accounts.Role, passwordFile string) (accounts.Account, error) {
	password, err := newPassword(cmd, name, passwordFile)
	if err != nil {
		return accounts.Account{}, err
	}
	return accounts.NewPerson(name, role, password)
}

func newPassword(cmd *cobra.Command, name, file string) (string, error) {
	if file != "" {
		return secretFromFile(file)
	}
	password, err := askSecret(cmd, "Password for "+name+": ")
	if _, typed := terminalOf(cmd); err != nil || !typed {
		return password, err
	}
	again, err := askSecret(cmd, "Once more: ")
	if err == nil && again != password {
		err = errors.New("the two passwords differ, so nothing was added")
	}
	return password, err
}

// saveAccount prints a token alone on standard output, so that it can be sent to a file.
func saveAccount(cmd *cobra.Command, dir string, account accounts.Account, token string) error {
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		if err := os.MkdirAll(dir, 0o750); err != nil {
			return unusable(err)
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Made the folder %s. Give the controller the same --data.\n", dir)
	}
	if err := accounts.Add(dir, account); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Added %s with the %s role.\n", account.Name, account.Role)
	if token == "" {
		return nil
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Enter this token at /login on that station. It is not shown again.")
	_, err := fmt.Fprintln(cmd.OutOrStdout(), token)
	return err
}

func newUserRemove(dir *string) *cobra.Command {
	return &cobra.Command{
		Use:     "remove NAME",
		Short:   "Remove a person, or revoke a station's token",
		Example: "  nh3guard user remove ecr-panel --data /var/lib/nh3guard",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := readAccounts(*dir); err != nil {
				return err
			}
			if err := accounts.Remove(*dir, args[0]); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Removed %s.\n", args[0])
			return nil
		},
	}
}

func newUserList(dir *string) *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the accounts",
		Example: "  nh3guard user list --data /var/lib/nh3guard",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list, err := readAccounts(*dir)
			if err != nil {
				return err
			}
			if len(list) == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), "There are no accounts, so the panel is view-only. See 'nh3guard user add --help'.")
				return nil
			}
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "NAME\tKIND\tROLE\tADDED")
			for _, account := range list {
				kind := "person"
				if account.IsStation() {
					kind = "station"
				}
				fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", account.Name, kind, account.Role, account.Added.Format(time.DateOnly))
			}
			return table.Flush()
		},
	}
}

// readAccounts refuses a folder that is not there, which would otherwise seem to hold no accounts.
func readAccounts(dir string) (accounts.List, error) {
	if _, err := os.Stat(dir); err != nil {
		return nil, unusable(fmt.Errorf("%w; give the same --data as the controller has", err))
	}
	list, err := accounts.Read(dir)
	if err != nil {
		return nil, unusable(err)
	}
	return list, nil
}
