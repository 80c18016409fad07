package rpc

import (
	"context"
	"io"
	"sync"
)

// pipeDepth is how many unread packets a Pipe holds before it stops the
// session's reader, and with it every other stream.
const pipeDepth = 64

// Pipe is a stream for clients, which would rather read than be called back.
// One goroutine may read it while others write.
type Pipe struct {
	*Stream
	closing <-chan struct{} // the session's

	packets chan []byte
	partial []byte // the session's reader's
	unread  []byte // Read's

	finish sync.Once
	done   chan struct{}
	err    error
}

// Source calls a source on the peer. It does not block.
func (s *Session) Source(method string, args ...any) (*Pipe, error) {
	return s.openPipe(Source, method, args)
}

// Duplex calls a duplex on the peer. It does not block.
func (s *Session) Duplex(method string, args ...any) (*Pipe, error) {
	return s.openPipe(Duplex, method, args)
}

// AcceptPipe is [Request.Accept] with a Pipe for a receiver.
func (r *Request) AcceptPipe() (p *Pipe, err error) {
	p = r.session.newPipe()
	if p.Stream, err = r.Accept(pipeReceiver{p}); err != nil {
		return nil, err
	}
	return p, nil
}

func (s *Session) openPipe(kind Kind, method string, args []any) (p *Pipe, err error) {
	p = s.newPipe()
	if p.Stream, err = s.Open(kind, method, pipeReceiver{p}, args...); err != nil {
		return nil, err
	}
	return p, nil
}

func (s *Session) newPipe() *Pipe {
	return &Pipe{closing: s.closing, packets: make(chan []byte, pipeDepth), done: make(chan struct{})}
}

// Next blocks for the body of the next packet. After a clean end it returns [io.EOF].
func (p *Pipe) Next(ctx context.Context) ([]byte, error) {
	select {
	case body := <-p.packets:
		return body, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-p.done:
	}
	select {
	case body := <-p.packets:
		return body, nil
	default:
		return nil, p.err
	}
}

// Read reads the packets' bodies as one stream of bytes.
func (p *Pipe) Read(b []byte) (n int, err error) {
	if len(p.unread) == 0 {
		p.unread, err = p.Next(context.Background())
	}
	n = copy(b, p.unread)
	p.unread = p.unread[n:]
	return n, err
}

// Write sends binary packets, and blocks as [Stream.Relay] does.
func (p *Pipe) Write(b []byte) (int, error) {
	if err := p.Relay(b, nil); err != nil {
		return 0, err
	}
	return len(b), nil
}

// End ends the stream in both directions, after what was written.
func (p *Pipe) End(err error) {
	p.Stream.End(err)
	p.stop(ErrEnded)
}

// Close is a clean End.
func (p *Pipe) Close() error {
	p.End(nil)
	return nil
}

func (p *Pipe) stop(err error) {
	p.finish.Do(func() {
		p.err = err
		close(p.done)
	})
}

// pipeReceiver keeps the Receiver methods out of Pipe's own.
type pipeReceiver struct{ *Pipe }

func (p pipeReceiver) Receive(piece Piece) {
	if p.partial = append(p.partial, piece.Data...); !piece.Last {
		return
	}
	select {
	case p.packets <- p.partial:
	case <-p.done:
	case <-p.closing:
	}
	p.partial = nil
}

func (p pipeReceiver) Ended(err error) {
	if err == nil {
		err = io.EOF
	}
	p.stop(err)
}
