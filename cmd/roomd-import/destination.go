package main

import (
	"fmt"
	"os"
	"path/filepath"

	"roomd/registry"
)

// checkDestination refuses, before any work, a data directory that cannot take the room.
func checkDestination(data, oldDir string) error {
	if within(data, oldDir) {
		return fmt.Errorf("the new room cannot go into the old directory %s, which stays as it is: name one outside it with --data", oldDir)
	}
	if registry.Occupied(data) {
		return fmt.Errorf("%s %w: name another directory with --data, or stop that room and move its %s and %s away",
			data, registry.ErrOccupied, registry.SecretFile, registry.StoreFile)
	}
	return nil
}

// within reports whether path, which need not exist, is dir or lies below it,
// whatever links lead there.
func within(path, dir string) bool {
	target, err := os.Stat(dir)
	if err != nil {
		return false
	}
	for {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		if info, err := os.Stat(path); err == nil && os.SameFile(info, target) {
			return true
		}
		parent := filepath.Dir(path)
		if parent == path {
			return false
		}
		path = parent
	}
}
