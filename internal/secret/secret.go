// Package secret makes the codes and tokens that are shown once, and the hashes
// that are stored in their place.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"strings"
)

// New returns 26 characters of base32: over 128 random bits in letters and
// digits, which no chat app takes for markup or for the end of a link.
func New() string { return strings.ToLower(rand.Text()) }

// Hash returns what is stored of a secret.
func Hash(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}
