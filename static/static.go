// Package static embeds the pages' styles, scripts and icon.
package static

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"path"
	"sync"
)

// Prefix is the path that the files are served under.
const Prefix = "/static/"

//go:embed *.css *.js *.svg
var embedded embed.FS

// Our own table, since the system's may be missing or wrong.
var types = map[string]string{
	".css": "text/css; charset=utf-8",
	".js":  "text/javascript; charset=utf-8",
	".svg": "image/svg+xml",
}

// File is one embedded file.
type File struct {
	Content []byte
	Type    string
	Version string // changes with the content
}

var files = sync.OnceValue(func() map[string]File {
	all := map[string]File{}
	entries, _ := embedded.ReadDir(".") // embedded files always read
	for _, entry := range entries {
		content, _ := embedded.ReadFile(entry.Name())
		sum := sha256.Sum256(content)
		all[entry.Name()] = File{content, types[path.Ext(entry.Name())], hex.EncodeToString(sum[:6])}
	}
	return all
})

// Lookup returns the file with the given name.
func Lookup(name string) (File, bool) {
	file, found := files()[name]
	return file, found
}

// URL returns an address for the file that browsers may cache for ever.
func URL(name string) string { return Prefix + name + "?v=" + files()[name].Version }
