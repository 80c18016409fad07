package registry

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"roomd/internal/durable"
	"roomd/internal/ssb"
)

// BackupsDir is where, in a room's directory, it keeps the backups that it makes by itself.
const BackupsDir = "backups"

// Backup writes the key and one consistent state of the store as a gzipped tar. The
// room goes on meanwhile.
func (r *Registry) Backup(w io.Writer) error {
	return r.View(func(tx *Tx) error {
		zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
		archive := tar.NewWriter(zipped)
		add := func(name string, size int64, content io.WriterTo) error {
			err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o600, ModTime: tx.Now})
			if err == nil {
				_, err = content.WriteTo(archive)
			}
			return err
		}
		secret := bytes.NewReader(r.key.Secret())
		if err := errors.Join(add(SecretFile, secret.Size(), secret), add(StoreFile, tx.bolt.Size(), tx.bolt)); err != nil {
			return err // without its end, nobody takes it for whole
		}
		return errors.Join(archive.Close(), zipped.Close())
	})
}

// BackupInto writes a backup into dir, under a name that begins with prefix and
// sorts by time.
func (r *Registry) BackupInto(dir, prefix string) error {
	if err := durable.MakeDir(dir); err != nil {
		return err
	}
	return durable.Replace(filepath.Join(dir, prefix+timestamp()+backupSuffix), durable.Stream(r.Backup))
}

const (
	backupSuffix    = ".tar.gz"
	timestampLayout = "20060102-150405.000"
)

func timestamp() string { return time.Now().UTC().Format(timestampLayout) }

// BackupIfDue writes a backup into dir unless the last is younger than interval, and
// then deletes all but the newest keep. It touches only its own room's scheduled ones.
func (r *Registry) BackupIfDue(dir string, interval time.Duration, keep int) error {
	prefix := fmt.Sprintf("roomd-%x-", r.key.ID[:4])
	entries, _ := os.ReadDir(dir) // sorted; if it matters, writing reports the error
	var names []string
	var last time.Time
	for _, entry := range entries {
		stamp, ours := strings.CutPrefix(strings.TrimSuffix(entry.Name(), backupSuffix), prefix)
		if made, err := time.Parse(timestampLayout, stamp); ours && err == nil && time.Until(made) <= 0 { // a wrong clock's is left alone
			names, last = append(names, entry.Name()), made
		}
	}
	if time.Since(last) < interval {
		return nil
	}
	if err := r.BackupInto(dir, prefix); err != nil {
		return err
	}
	for _, name := range names[:max(0, len(names)+1-keep)] {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// readBackup hands each of an archive's two files to take, and fails unless the
// archive is whole.
func readBackup(archive io.Reader, take func(name string, content io.Reader) error) error {
	damaged := func(err error) error {
		return fmt.Errorf("that is not a whole roomd backup (%w): use another copy", err)
	}
	unzipped, err := gzip.NewReader(archive)
	if err != nil {
		return damaged(err)
	}
	missing := []string{SecretFile, StoreFile}
	for files := tar.NewReader(unzipped); len(missing) > 0; {
		header, err := files.Next()
		if err != nil {
			return damaged(fmt.Errorf("looking for %q: %w", missing[0], err))
		}
		i := slices.Index(missing, header.Name)
		if i < 0 {
			return damaged(fmt.Errorf("it holds %q", header.Name))
		}
		missing = slices.Delete(missing, i, i+1)
		if err := take(header.Name, files); errors.As(err, new(*os.PathError)) {
			return err
		} else if err != nil {
			return damaged(err)
		}
	}
	if _, err := io.Copy(io.Discard, unzipped); err != nil { // the checksum is at the end
		return damaged(err)
	}
	return nil
}

// CheckBackup returns whose backup archive is, and fails unless it is whole.
func CheckBackup(archive io.Reader) (ssb.ID, error) {
	var key ssb.KeyPair
	err := readBackup(archive, func(name string, content io.Reader) error {
		if name != SecretFile {
			return nil
		}
		secret, err := io.ReadAll(io.LimitReader(content, 1<<16))
		if err == nil {
			key, err = ssb.ParseSecret(string(secret))
		}
		return err
	})
	return key.ID, err
}

// Restore puts the room in archive into dir, as [install] describes.
func Restore(dir string, archive io.Reader, force bool) (Installed, error) {
	return install(dir, force, func(staging string) error {
		return readBackup(archive, func(name string, content io.Reader) error {
			return durable.Create(filepath.Join(staging, name), durable.Stream(func(w io.Writer) error {
				_, err := io.Copy(w, content)
				return err
			}))
		})
	})
}
