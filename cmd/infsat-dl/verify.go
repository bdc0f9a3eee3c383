package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"infsat-dl/check"
	"infsat-dl/internal/base/source"
)

func newVerifyCommand() *cobra.Command {
	var flags schemeFlags
	cmd := &cobra.Command{
		Use:   "verify FILE CERT.json",
		Short: `Check a certificate of "unbounded" by the typing rules alone`,
		Long: `Check that a certificate, as "check --certificate" writes it, proves the scheme
in FILE unbounded. A certificate records what was counted, and in which outcomes.
With any flag that chooses letters or outcomes, it must be for exactly that question.

Exit codes: 0 valid; 1 invalid, or a limit was reached; 2 bad usage or bad input.`,
		Example: `  infsat-dl check --certificate loop.json loop.inf
  infsat-dl verify loop.inf loop.json
  infsat-dl verify --count read file.hrs read.json`,
		Args: positional("FILE", "CERT.json"),
		RunE: func(cmd *cobra.Command, args []string) error { return verify(cmd, &flags, args[0], args[1]) },
	}
	flags.addLetters(cmd)
	flags.addLimits(cmd)
	return cmd
}

func verify(cmd *cobra.Command, flags *schemeFlags, schemePath, certificatePath string) error {
	options, err := flags.options()
	if err != nil {
		return err
	}
	if schemePath == "-" && certificatePath == "-" {
		return usagef("only one of the files can be standard input")
	}
	name, text, err := readInput(cmd, schemePath)
	if err != nil {
		return err
	}
	certificateName, encoded, err := readInput(cmd, certificatePath)
	if err != nil {
		return err
	}
	claim, err := check.Verify(cmd.Context(), name, text, encoded, options)
	if errors.Is(err, check.ErrInvalidCertificate) || errors.Is(err, check.ErrStopped) {
		return exitWith(exitUndecided, errors.New(source.Escape(fmt.Sprintf("%s: %v", certificateName, err))))
	} else if err != nil {
		return err
	}
	verdict := fmt.Sprintf("%s: valid: %s is unbounded for %s", certificateName, name, claim)
	_, err = fmt.Fprintln(cmd.OutOrStdout(), source.Escape(verdict))
	return err
}
