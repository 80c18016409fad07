package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"roomd/internal/durable"
	"roomd/registry"
)

type backupCommand struct {
	File string `arg:"" help:"The archive to write, or - for standard output. It holds the room's key."`
}

func (c backupCommand) Run(r *room) error {
	client, err := r.connect()
	if err != nil {
		return err
	}
	download := func(w io.Writer) error {
		return client.Do(http.MethodGet, "/backup", nil, func(archive io.Reader) error {
			return registry.CheckBackup(io.TeeReader(archive, w))
		})
	}
	if c.File == "-" {
		return download(os.Stdout)
	}
	if !replaceable(c.File) {
		return fmt.Errorf("%s exists and is not a roomd backup: choose another name", c.File)
	}
	if err := durable.Replace(c.File, durable.Stream(download)); err != nil {
		return fmt.Errorf("no backup was written to %s: %w", c.File, err)
	}
	say("Wrote %s. It holds the room's key: keep it private, and on another machine.", c.File)
	return nil
}

// replaceable keeps a slip of the hand from overwriting anything but an earlier backup.
func replaceable(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return err != nil || info.Mode().IsRegular()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return registry.CheckBackup(file) == nil
}

type restoreCommand struct {
	fileArgument
	Force bool `help:"Replace a room that is there. Its files are moved aside, not deleted."`
}

func (c restoreCommand) Run(r *room) error {
	archive, err := c.open()
	if err != nil {
		return err
	}
	defer archive.Close()
	installed, err := registry.Restore(r.dir, archive, c.Force)
	if errors.Is(err, registry.ErrOccupied) {
		return fmt.Errorf("%w: restore into another --data, or replace it with --force", err)
	}
	if err == nil && installed.Replaced != "" {
		say("The room that was there is now in %s.", installed.Replaced)
	}
	return confirm(err, "Restored room %s into %s. Members: %d.", installed.ID, r.dir, installed.Members)
}
