package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A database is its main file and whichever log lies beside it. SQLite rebuilds
// the -shm file from the -wal.
var databaseSuffixes = []string{"", "-wal", "-journal"}

var errChanging = errors.New("the old database changed while it was being read: stop go-ssb-room, and run this again")

// snapshot copies the database at path into dir, and returns the copy's path.
// SQLite must never see the original: even to read, it writes beside it.
func snapshot(path, dir string) (string, error) {
	path, err := filepath.EvalSymlinks(path) // the logs lie beside a link's target
	if err != nil {
		return "", explainRead(err)
	}
	duplicate := filepath.Join(dir, databaseFile)
	for _, suffix := range databaseSuffixes {
		if err := copyFile(path+suffix, duplicate+suffix); err != nil {
			return "", err
		}
	}
	return duplicate, compareDatabases(path, duplicate)
}

// copyFile copies a file if it exists.
func copyFile(from, to string) error {
	original, err := os.Open(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return explainRead(err)
	}
	defer original.Close()
	duplicate, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		_, err = io.Copy(duplicate, original)
		err = errors.Join(err, duplicate.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot copy %s to a temporary directory (TMPDIR chooses another): %w", from, err)
	}
	return nil
}

// compareDatabases goes by content, since a file's time is too coarse to show every write.
func compareDatabases(original, duplicate string) error {
	for _, suffix := range databaseSuffixes {
		now, errNow := digest(original + suffix)
		then, errThen := digest(duplicate + suffix)
		if err := errors.Join(errNow, errThen); err != nil {
			return explainRead(err)
		}
		if now != then {
			return errChanging
		}
	}
	return nil
}

// digest is empty for a file that does not exist.
func digest(path string) (string, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return string(hash.Sum(nil)), err
}
