package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"roomd/internal/ssb"
	"roomd/internal/text"
	"roomd/registry"
)

// A source is an old room, and what there is to say about reading it.
type source struct {
	registry.OldRoom
	omitted []registry.Omission
	notes   []string
}

func (s *source) omit(what, why string) {
	s.omitted = append(s.omitted, registry.Omission{What: what, Why: why})
}

// readSource tells which server dir belongs to, and reads it. A Rooms 1 room
// lets everyone in, so it is never the answer in a case of doubt.
func readSource(dir, scratch string) (*source, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, explainRead(err)
	}
	holds := func(names ...string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return slices.Contains(names, e.Name()) })
	}
	if !holds(registry.SecretFile) {
		return nil, fmt.Errorf("%s has no %q file, the room's key: name go-ssb-room's -repo directory (~/.ssb-go-room), or that of Rooms 1 (~/.ssb)", dir, registry.SecretFile)
	}
	secret, err := readText(filepath.Join(dir, registry.SecretFile))
	if err != nil {
		return nil, err
	}
	s := &source{}
	if s.Key, err = ssb.ParseSecret(secret); err != nil {
		return nil, fmt.Errorf("the %q file in %s is no usable key: %w. Put it back from a backup", registry.SecretFile, dir, err)
	}

	// go-ssb-room keeps its cookie keys in web, and writes no comments into its secret.
	goRoomTraces := holds(databaseFile+"-wal", databaseFile+"-shm", databaseFile+"-journal", "web")
	rooms1Traces := holds(rooms1Config) || strings.HasPrefix(strings.TrimSpace(secret), "#")
	switch {
	case holds(databaseFile):
		return s, s.readGoRoom(filepath.Join(dir, databaseFile), scratch)
	case holds(registry.StoreFile):
		return nil, fmt.Errorf("%s is a roomd room already: serve it with --data, or move it with `roomd backup` and `roomd restore`", dir)
	case rooms1Traces && !goRoomTraces:
		return s, s.readRooms1(filepath.Join(dir, rooms1Config))
	}
	return nil, fmt.Errorf("%s has a key but no %q file, and does not look like a Rooms 1 directory: put go-ssb-room's database back", dir, databaseFile)
}

func readText(path string) (string, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return "", explainRead(err)
	}
	return text.Decode(file), nil
}

func explainRead(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("cannot read the old room: %w. Run this as its owner, or with sudo", err)
	}
	return fmt.Errorf("cannot read the old room: %w", err)
}
