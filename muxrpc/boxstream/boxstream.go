// Package boxstream is SSB's encrypted transport: a byte stream cut into NaCl
// secret boxes, each behind a boxed header.
//
// A connection has a [Reader] and a [Writer], each with a [Secret] from the
// handshake and each for one goroutine at a time. Both move many boxes per
// system call through buffers that they borrow only while bytes are under way,
// so an idle connection holds none and a busy one does not allocate.
package boxstream

import "golang.org/x/crypto/nacl/secretbox"

// MaxBody is the most that one box carries.
const MaxBody = 4096

const (
	tagSize    = secretbox.Overhead
	headerSize = 2 + tagSize // the body's length and its tag
	boxedSize  = tagSize + headerSize
)

// Secret is the key and the first nonce of one direction.
type Secret struct {
	Key   [32]byte
	Nonce [24]byte
}

// nextNonce returns the nonce and counts it up, big-endian.
func (s *Secret) nextNonce() [24]byte {
	nonce := s.Nonce
	for i := len(s.Nonce) - 1; i >= 0; i-- {
		if s.Nonce[i]++; s.Nonce[i] != 0 {
			break
		}
	}
	return nonce
}
