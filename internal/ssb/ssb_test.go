package ssb

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"
	"testing"
)

// Its key holds both characters that differ in URL-safe base64.
const sample = "@FCX/tsDLpubCPKKfIrw4gc+SQkHcaD17s7GI6i/ziWY=.ed25519"

func TestParseIDTakesWhatPeoplePaste(t *testing.T) {
	key := sample[1:45]
	urlSafe := strings.NewReplacer("+", "-", "/", "_").Replace(key)
	for _, pasted := range []string{
		sample, " " + sample + "\r\n", "\u00a0" + sample + "\u200b", sample[1:], `"` + sample + `"`,
		sample[:20] + "\n" + sample[20:],
		"ssb:feed/classic/" + urlSafe, "ssb:feed/ed25519/" + urlSafe, "ssb://feed/ed25519/" + urlSafe,
		"ssb:feed:ed25519:" + url.QueryEscape(key), "ssb:feed/classic/" + strings.TrimSuffix(urlSafe, "="),
	} {
		if id, err := ParseID(pasted); err != nil || id.String() != sample {
			t.Errorf("ParseID(%q) = %v, %v", pasted, id, err)
		}
	}
}

func TestParseIDNamesTheCause(t *testing.T) {
	withKey := func(first byte) string { return ID{first}.String() }
	for given, want := range map[string]string{
		" ":                                     "missing",
		"alice":                                 "not an SSB ID",
		sample[:30] + ".ed25519":                "not an SSB ID",
		strings.Replace(sample, "Y=", "Z=", 1):  "not an SSB ID", // non-canonical base64
		"ssb:feed/bendybutt-v1/" + sample[1:45]: "not an SSB ID",
		"%" + sample[1:45] + ".sha256":          "message or a file",
		withKey(0):                              "not a usable key", // order 4
		withKey(1):                              "not a usable key", // the identity
		withKey(2):                              "not a usable key", // off the curve
	} {
		if _, err := ParseID(given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseID(%q) = %v, want %q", given, err, want)
		}
	}
}

func TestMainNetwork(t *testing.T) {
	if got := base64.StdEncoding.EncodeToString(MainNetwork[:]); got != "1KHLiKZvAvjbY1ziZEHMXawbCEIM6qwjCDm3VYRan/s=" {
		t.Error(got)
	}
}

func TestSecret(t *testing.T) {
	key := NewKeyPair()
	commented := "# keep it safe\r\n\r\n" + string(key.Secret()) + "\n  # the end"
	if got, err := ParseSecret(commented); err != nil || !got.Private.Equal(key.Private) {
		t.Errorf("ParseSecret = %v, %v", got, err)
	}
	if _, err := ParseSecret(strings.Replace(commented, key.ID.String(), sample, 1)); err == nil {
		t.Error("a secret with someone else's ID was accepted")
	}
	if printed := fmt.Sprintf("%v %+v", key, key); printed != key.ID.String()+" "+key.ID.String() {
		t.Errorf("a key pair prints as %s", printed)
	}
}

func FuzzParseID(f *testing.F) {
	for _, seed := range []string{sample, "ssb:feed/classic/" + sample[1:45], "ssb://feed", "@=.ed25519", "@" + strings.Repeat("A", 44) + ".ed25519"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if id, err := ParseWireID(s); err == nil && id.String() != s {
			t.Errorf("%q is not canonical", s)
		}
		if id, err := ParseID(s); err == nil {
			if again, err := ParseID(id.String()); err != nil || again != id || id.IsZero() {
				t.Errorf("%q does not survive a round trip", s)
			}
		}
	})
}

func FuzzParseSecret(f *testing.F) {
	f.Add(string(keyPairFromSeed(make([]byte, 32)).Secret()))
	f.Add("# only a comment\n{}")
	f.Fuzz(func(t *testing.T, s string) {
		if key, err := ParseSecret(s); err == nil {
			if again, err := ParseSecret(string(key.Secret())); err != nil || again.ID != key.ID {
				t.Errorf("%q does not survive a round trip", s)
			}
		}
	})
}
