package main

import (
	"context"
	"errors"

	urfave "github.com/urfave/cli/v3"

	"github.com/praxis-go/praxis/cmd/praxisd/internal/database"
)

func copyCommand(s *settings) *urfave.Command {
	return &urfave.Command{
		Name:  "copy",
		Usage: "copy a stopped service's SQLite file to a PostgreSQL database without orders",
		Flags: []urfave.Flag{
			&urfave.StringFlag{Name: "from", Required: true, Sources: urfave.EnvVars("PRAXIS_FROM"), Usage: "read the SQLite `FILE`"},
			&urfave.StringFlag{Name: "to", Required: true, Sources: urfave.EnvVars("PRAXIS_TO"), Usage: "write to the postgres:// `URL`"},
		},
		Action: func(ctx context.Context, cmd *urfave.Command) error {
			if cmd.NArg() > 0 {
				return errors.New("copy takes no arguments, only --from and --to")
			}
			to := s.db
			to.Location = cmd.String("to")
			return database.Copy(ctx, cmd.String("from"), to, cmd.Root().Writer)
		},
	}
}
