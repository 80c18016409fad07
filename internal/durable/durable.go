// Package durable writes private files that appear whole or not at all, also
// across a crash.
package durable

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes, with mode 0600.
func Write(path string, fill func(io.Writer) error) error {
	return Build(path, func(draft string) error {
		file, err := os.OpenFile(draft, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Sync(), file.Close())
	})
}

// WriteBytes is [Write] for content that is at hand.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Build replaces the file at path with an empty draft that build has filled and
// synced. Under sudo the file goes to the directory's owner, so that a service
// can still read its own data.
func Build(path string, build func(draft string) error) error {
	dir := filepath.Dir(path)
	draft, err := os.CreateTemp(dir, "."+filepath.Base(path)+".draft-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }() // already gone after the rename
	if err := draft.Close(); err != nil {
		return err
	}
	if err := build(draft.Name()); err != nil {
		return err
	}
	if err := Adopt(draft.Name()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	return syncDir(dir)
}
