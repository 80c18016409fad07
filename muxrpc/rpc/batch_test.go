package rpc

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"testing"

	"roomd/muxrpc/boxstream"
	"roomd/muxrpc/shs"
)

// fickle takes a random part of each impatient write, and keeps all that it is given.
type fickle struct {
	net.Conn
	random *rand.Rand
	taken  bytes.Buffer // the writer's, or its stand-in's
}

func (f *fickle) Write(p []byte) (int, error) { return f.taken.Write(p) }

func (f *fickle) WriteNow(p []byte) int {
	n, _ := f.taken.Write(p[:min(len(p), f.random.IntN(2*len(p)))])
	return n
}

func TestAStandInKeepsOrderAndLetsTheSessionClose(t *testing.T) {
	for seed := range uint64(50) {
		near, far := net.Pipe()
		conn, limits := &fickle{Conn: near, random: rand.New(rand.NewPCG(seed, 0))}, clientLimits
		limits.Budget = NewBudget(1 << 20)
		s, reader := NewSession(conn, shs.Outcome{}, &limits, handlerFunc(nil)), &Session{}
		var running sync.WaitGroup
		running.Go(s.Run)
		stream, err := s.Open(Duplex, "x", &answer{done: make(chan struct{})})
		if err != nil {
			t.Fatal(err)
		}

		var sent []byte
		for i := range 40 {
			if i == int(seed) {
				running.Go(s.Close)
			}
			piece := Piece{Data: bytes.Repeat([]byte{byte(i)}, 1+i*100), from: reader}
			if _, err := stream.RelayWithin(forever, piece, nil); err == nil {
				sent = append(sent, piece.Data...)
			}
			reader.settle()
		}
		s.Close()
		<-s.flushed
		_ = far.Close()
		running.Wait()

		plain, err := io.ReadAll(boxstream.NewReader(&conn.taken, boxstream.Secret{}))
		var arrived []byte
		for len(plain) > 0 {
			h := parseHeader((*[headerSize]byte)(plain))
			if h.flags == flagStream|flagBinary {
				arrived = append(arrived, plain[headerSize:][:h.length]...)
			}
			plain = plain[headerSize+h.length:]
		}
		if err != nil || !bytes.Equal(arrived, sent) || limits.Budget.Used() != 0 {
			t.Fatalf("seed %d: %d of %d bytes arrived (%v), and %d are still charged", seed, len(arrived), len(sent), err, limits.Budget.Used())
		}
	}
}
