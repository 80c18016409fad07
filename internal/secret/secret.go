// Package secret makes the codes and tokens that are shown once, and the hashes
// that are stored in their place.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"strings"

	"roomd/internal/text"
)

// New returns 26 characters of base32: over 128 random bits in letters and
// digits, which no chat app takes for markup or for the end of a link.
func New() string { return strings.ToLower(rand.Text()) }

// Hash returns what is stored of a secret.
func Hash(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

var firstWord = regexp.MustCompile(`[A-Za-z0-9]+`)

// Tidy undoes what chat apps do to a secret in a link: another letter case, spaces
// and invisible characters within, and punctuation or tracking parameters around it.
func Tidy(s string) string { return strings.ToLower(firstWord.FindString(text.Squeeze(s))) }
