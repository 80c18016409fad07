package rpc

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"strings"
)

var errNoAnswer = errors.New("the peer ended the call without an answer")

// Open calls a source or duplex on the peer. It does not block, and does not
// count against Limits.Streams: the caller bounds what it opens.
func (s *Session) Open(kind Kind, method string, receiver Receiver, args ...any) (*Stream, error) {
	return s.open(kind, method, &Stream{receiver: receiver}, args)
}

// Forward opens a duplex on another peer's behalf, after [Session.AwaitRoom]. Its
// call and its end count as relayed, and so never hold up this peer's own calls.
func (s *Session) Forward(method string, receiver Receiver, args ...any) (*Stream, error) {
	return s.open(Duplex, method, &Stream{receiver: receiver, forwarded: true}, args)
}

func (s *Session) open(kind Kind, method string, stream *Stream, args []any) (*Stream, error) {
	body, err := json.Marshal(struct {
		Name []string `json:"name"`
		Type Kind     `json:"type"`
		Args []any    `json:"args"`
	}{strings.Split(method, "."), kind, append([]any{}, args...)}) // never null
	if err != nil {
		return nil, err
	}
	flags := flagJSON
	if kind != Async {
		flags |= flagStream
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lastCall == math.MaxInt32 {
		s.closeLocked(nil, s.limits.Linger) // numbers are never used twice
	}
	if s.closed {
		return nil, ErrClosed
	}
	s.lastCall++
	stream.session, stream.number, stream.async = s, s.lastCall, kind == Async
	s.streams[stream.number] = stream
	stream.enqueue(flags, body)
	return stream, nil
}

// Call makes an async call and decodes the answer into the value that result
// points at, unless that is nil. A text answer decodes as a string. Call blocks,
// so the session's own handlers and receivers must not use it.
func (s *Session) Call(ctx context.Context, method string, result any, args ...any) error {
	a := &answer{limit: s.limits.Call, done: make(chan struct{})}
	stream, err := s.Open(Async, method, a, args...)
	if err != nil {
		return err
	}
	defer stream.End(nil)

	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-a.done:
	}
	if a.err != nil || result == nil {
		return a.err
	}
	return json.Unmarshal(a.body, result)
}

// answer receives the one packet that answers a call. The reader owns it until
// done is closed.
type answer struct {
	limit    int
	body     []byte
	err      error
	finished bool
	done     chan struct{}
}

func (a *answer) Receive(p Piece) {
	if a.finished {
		return
	}
	if len(a.body)+len(p.Data) > a.limit {
		a.finish(ErrPacketSize)
		return
	}
	if a.body = append(a.body, p.Data...); p.Last {
		if p.text {
			a.body, _ = json.Marshal(string(a.body)) // strings always encode
		}
		a.finish(nil)
	}
}

func (a *answer) Ended(err error) {
	if err == nil {
		err = errNoAnswer
	}
	a.finish(err)
}

func (a *answer) finish(err error) {
	if !a.finished {
		a.finished, a.err = true, err
		close(a.done)
	}
}
