package rpc

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"roomd/muxrpc/boxstream"
	"roomd/muxrpc/shs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// pair returns a session whose calls reach handle.
func pair(tb testing.TB, handle handlerFunc) *Session {
	near, far := net.Pipe()
	keys := shs.Outcome{Send: boxstream.Secret{Key: [32]byte{1}}}
	client := NewSession(near, keys, &clientLimits, handlerFunc((*Request).Unknown))
	go client.Run()
	go NewSession(far, shs.Outcome{Receive: keys.Send}, &clientLimits, handle).Run()
	tb.Cleanup(client.Close)
	return client
}

func TestCall(t *testing.T) {
	client := pair(t, func(r *Request) {
		var text Text
		switch err := r.Arg(0, &text); {
		case r.Method == "never":
		case err != nil:
			r.End(err)
		default:
			r.Answer(text)
		}
	})
	for _, want := range []string{`a "text"`, ""} {
		got := "unset"
		if err := client.Call(t.Context(), "echo", &got, want); err != nil || got != want {
			t.Errorf("got %q, %v", got, err)
		}
	}
	if _, ok := errors.AsType[*RemoteError](client.Call(t.Context(), "echo", nil)); !ok {
		t.Error("no error without an argument")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err := client.Call(ctx, "never", nil); !errors.Is(err, context.DeadlineExceeded) || len(client.streams) > 0 {
		t.Errorf("got %v, with %d calls pending", err, len(client.streams))
	}
}

func TestParseEnd(t *testing.T) {
	for _, body := range []string{`{"name":"Error","message":"no"}`, `{"error":"no"}`} {
		if err := parseEnd([]byte(body)); err == nil || err.Error() != "no" {
			t.Errorf("%s: %v", body, err)
		}
	}
}

func TestCallWindow(t *testing.T) {
	var w callWindow
	for _, step := range []struct {
		n     int32
		fresh bool
	}{
		{1, true}, {1, false}, {5, true}, {3, true}, {3, false},
		{windowSize + 3, true}, {2, false}, {4, true}, {5, false}, {windowSize + 1, true},
		{math.MaxInt32, true}, {math.MaxInt32, false}, {math.MaxInt32 - 1, true}, {9, false},
	} {
		if w.add(step.n) != step.fresh {
			t.Errorf("%d: want fresh to be %v", step.n, step.fresh)
		}
	}
}

type discard struct{}

func (discard) Receive(Piece) {}
func (discard) Ended(error)   {}

func BenchmarkRelay(b *testing.B) {
	stream, err := pair(b, func(r *Request) { _, _ = r.Accept(discard{}) }).Open(Duplex, "sink", discard{})
	data := make([]byte, boxstream.MaxBody)
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() && err == nil {
		err = stream.Relay(data, nil)
	}
}

func frame(flags byte, number int32, body string) []byte {
	h := header{flags, uint32(len(body)), number}.encode()
	return append(h[:], body...)
}

// FuzzSession feeds a session any plaintext. It must end, and give back its budget.
func FuzzSession(f *testing.F) {
	duplex := frame(flagStream|flagJSON, 1, `{"name":["a","b"],"type":"duplex","args":[{}]}`)
	f.Add(frame(flagJSON, 1, `{"name":"manifest"}`))
	f.Add(slices.Concat(duplex, frame(flagStream, 1, "data"), frame(flagStream|flagEnd|flagJSON, 1, "true"), frame(0, 0, "")))
	f.Add(slices.Concat(duplex, frame(flagStream|3, 1, ""), frame(flagEnd, 1, "{"), frame(0, math.MinInt32, "x")))
	f.Add([]byte{2, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 1})
	f.Fuzz(func(t *testing.T, plain []byte) {
		var sealed bytes.Buffer
		w := boxstream.NewWriter(&sealed, boxstream.Secret{})
		_, _ = w.Write(plain)
		_ = w.Close()

		limits := clientLimits
		limits.Call, limits.Streams, limits.Budget = 200, 2, NewBudget(1<<20)
		NewSession(script{in: &sealed}, shs.Outcome{}, &limits, handlerFunc(func(r *Request) {
			if r.Kind == Async {
				r.Answer(r.Args)
			} else if _, err := r.Accept(discard{}); err != nil {
				r.End(err)
			}
		})).Run()
		if used := limits.Budget.Used(); used != 0 {
			t.Errorf("%d bytes are still booked", used)
		}
	})
}

// script is a connection that says its lines and ignores the replies.
type script struct {
	net.Conn
	in io.Reader
}

func (s script) Read(p []byte) (int, error)     { return s.in.Read(p) }
func (script) Write(p []byte) (int, error)      { return len(p), nil }
func (script) Close() error                     { return nil }
func (script) SetDeadline(time.Time) error      { return nil }
func (script) SetWriteDeadline(time.Time) error { return nil }
