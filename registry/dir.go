package registry

import (
	"os"
	"path/filepath"
	"runtime"
)

// DefaultDir returns where a room lives unless told otherwise: in the user's data
// directory.
func DefaultDir() string {
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "roomd")
	}
	if dir, err := os.UserConfigDir(); err == nil && (runtime.GOOS == "darwin" || runtime.GOOS == "windows") {
		return filepath.Join(dir, "roomd")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "share", "roomd")
	}
	return "roomd-data"
}
