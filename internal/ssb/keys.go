package ssb

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// MainNetwork is the network key that public SSB apps use.
var MainNetwork = [32]byte{
	0xd4, 0xa1, 0xcb, 0x88, 0xa6, 0x6f, 0x02, 0xf8, 0xdb, 0x63, 0x5c, 0xe2, 0x64, 0x41, 0xcc, 0x5d,
	0xac, 0x1b, 0x08, 0x42, 0x0c, 0xea, 0xac, 0x23, 0x08, 0x39, 0xb7, 0x55, 0x84, 0x5a, 0x9f, 0xfb,
}

// KeyPair is an identity.
type KeyPair struct {
	ID      ID
	Private ed25519.PrivateKey
}

// NewKeyPair makes a fresh identity.
func NewKeyPair() KeyPair {
	var seed [ed25519.SeedSize]byte
	_, _ = rand.Read(seed[:]) // never fails
	return keyPairFromSeed(seed[:])
}

func keyPairFromSeed(seed []byte) KeyPair {
	private := ed25519.NewKeyFromSeed(seed)
	return KeyPair{ID: ID(private[ed25519.SeedSize:]), Private: private}
}

// String keeps the private half out of anything that prints a key pair.
func (k KeyPair) String() string { return k.ID.String() }

type secretFile struct {
	Curve   string `json:"curve"`
	Public  string `json:"public"`
	Private string `json:"private"`
	ID      string `json:"id"`
}

// Secret returns k as an SSB "secret" file. It is plain JSON, since not every
// SSB program reads comment lines.
func (k KeyPair) Secret() []byte {
	file, _ := json.MarshalIndent(secretFile{ // strings always encode
		Curve:   "ed25519",
		Public:  k.ID.Key() + idSuffix,
		Private: base64.StdEncoding.EncodeToString(k.Private) + idSuffix,
		ID:      k.ID.String(),
	}, "", "  ")
	return append(file, '\n')
}

// ParseSecret reads an SSB "secret" file. Its errors never quote the file.
func ParseSecret(file string) (KeyPair, error) {
	var body []byte
	for line := range strings.Lines(file) {
		if line = strings.TrimSpace(line); !strings.HasPrefix(line, "#") {
			body = append(body, line...)
		}
	}
	var secret secretFile
	if json.Unmarshal(body, &secret) != nil {
		return KeyPair{}, errors.New(`it is not the JSON of an SSB secret, with "curve", "public", "private" and "id"`)
	}
	if curve := strings.TrimSpace(secret.Curve); curve != "" && !strings.EqualFold(curve, "ed25519") {
		return KeyPair{}, errors.New(`its "curve" is not ed25519`)
	}
	private, err := base64.StdEncoding.DecodeString(strings.TrimSuffix(strings.TrimSpace(secret.Private), idSuffix))
	if err != nil || len(private) != ed25519.PrivateKeySize {
		return KeyPair{}, errors.New(`its "private" is not 64 bytes in base64`)
	}
	key := keyPairFromSeed(private[:ed25519.SeedSize])
	if !bytes.Equal(key.Private, private) {
		return KeyPair{}, errors.New(`its "private" is damaged: the two halves do not match`)
	}
	for field, value := range map[string]string{"public": secret.Public, "id": secret.ID} {
		if id, _ := ParseID(value); value != "" && id != key.ID {
			return KeyPair{}, fmt.Errorf(`its %q does not belong to its "private"`, field)
		}
	}
	return key, nil
}
