package boxstream

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"golang.org/x/crypto/nacl/secretbox"
)

// The nonce is about to carry over two bytes.
var secret = Secret{Key: [32]byte{1}, Nonce: [24]byte{22: 0xff, 23: 0xfd}}

// seal writes plain in pieces, each flushed, and says goodbye.
func seal(plain []byte, piece int) []byte {
	var sealed bytes.Buffer
	w := NewWriter(&sealed, secret)
	for len(plain) > 0 {
		n, _ := w.Write(plain[:min(piece, len(plain))])
		plain = plain[n:]
		_ = w.Flush()
	}
	_ = w.Close()
	return sealed.Bytes()
}

func TestRoundTrip(t *testing.T) {
	plain := bytes.Repeat([]byte("0123456789abcdefg"), 9000)
	for _, piece := range []int{100, MaxBody - 1, MaxBody, MaxBody + 1, len(plain)} {
		for _, deliver := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
			r := NewReader(deliver(bytes.NewReader(seal(plain, piece))), secret)
			if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, plain) || r.buffer != nil {
				t.Fatalf("pieces of %d: got %d bytes, %v", piece, len(got), err)
			}
		}
	}
}

func TestSmallWritesShareABox(t *testing.T) {
	var sealed bytes.Buffer
	w := NewWriter(&sealed, secret)
	for range fullBody / 8 {
		_, _ = w.Write(make([]byte, 8))
	}
	if err := w.Flush(); err != nil || sealed.Len() != boxedSize+fullBody || w.buffer != nil {
		t.Errorf("%d bytes, %v", sealed.Len(), err)
	}
}

func TestBadStreams(t *testing.T) {
	header := func(length ...byte) []byte {
		return secretbox.Seal(nil, append(length, bytes.Repeat([]byte{1}, tagSize)...), &secret.Nonce, &secret.Key)
	}
	good := seal([]byte("hello"), 5)
	for name, c := range map[string]struct {
		sealed []byte
		want   error
	}{
		"no goodbye": {good[:len(good)-boxedSize], io.ErrUnexpectedEOF},
		"cut short":  {good[:boxedSize+2], io.ErrUnexpectedEOF},
		"empty box":  {header(0, 0), ErrCorrupt},
		"large box":  {header(0x10, 1), ErrCorrupt},
		"forged":     {append(header(0, 1), 0), ErrCorrupt},
	} {
		if _, err := io.ReadAll(NewReader(bytes.NewReader(c.sealed), secret)); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// FuzzReader damages a stream. What still opens must be a prefix of the truth.
func FuzzReader(f *testing.F) {
	f.Add([]byte("hello"), uint16(2), uint16(0), []byte{})
	f.Add([]byte("hello"), uint16(9), uint16(35), []byte{1})
	f.Add(make([]byte, 9000), uint16(5000), uint16(4131), []byte{1, 2, 3})
	f.Fuzz(func(t *testing.T, plain []byte, piece, at uint16, damage []byte) {
		sealed := seal(plain, int(piece)+1)
		copy(sealed[int(at)%len(sealed):], damage)
		got, err := io.ReadAll(NewReader(bytes.NewReader(sealed), secret))
		if !bytes.HasPrefix(plain, got) || err == nil && len(got) != len(plain) || err != nil && len(damage) == 0 {
			t.Errorf("opened %d of %d bytes, then %v", len(got), len(plain), err)
		}
	})
}
