package ssb

import (
	"crypto/ed25519"
	"encoding/base64"
	"strings"

	"roomd/internal/fault"
)

// Signature is an ed25519 signature.
type Signature [ed25519.SignatureSize]byte

const signatureSuffix = ".sig.ed25519"

// ParseSignature reads base64, with or without its suffix.
func ParseSignature(s string) (Signature, error) {
	raw, err := base64.StdEncoding.DecodeString(strings.TrimSuffix(s, signatureSuffix))
	if err != nil || len(raw) != len(Signature{}) {
		return Signature{}, fault.New(fault.Invalid, "bad_signature", "The signature is not 64 bytes in base64.")
	}
	return Signature(raw), nil
}

func (s Signature) String() string { return base64.StdEncoding.EncodeToString(s[:]) + signatureSuffix }

// MarshalText writes the form that apps use.
func (s Signature) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText is [ParseSignature].
func (s *Signature) UnmarshalText(b []byte) (err error) {
	*s, err = ParseSignature(string(b))
	return err
}

// A Statement is something that a person signs for a room.
type Statement string

// AliasStatement is what user signs to take an alias in room.
func AliasStatement(room, user ID, alias string) Statement {
	return Statement("=room-alias-registration:" + room.String() + ":" + user.String() + ":" + alias)
}

// SignInStatement is what client signs to sign in to room, given both sides' nonces.
func SignInStatement(room, client ID, sc, cc string) Statement {
	return Statement("=http-auth-sign-in:" + room.String() + ":" + client.String() + ":" + sc + ":" + cc)
}

// Sign signs a statement.
func (k KeyPair) Sign(s Statement) Signature { return Signature(ed25519.Sign(k.Private, []byte(s))) }

// Signed reports whether signature is id's for the statement.
func (id ID) Signed(s Statement, signature Signature) bool {
	return ed25519.Verify(id[:], []byte(s), signature[:])
}
