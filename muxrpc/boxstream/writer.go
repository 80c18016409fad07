package boxstream

import (
	"encoding/binary"
	"io"

	"golang.org/x/crypto/nacl/secretbox"
)

// fullBody is the size of the boxes that we fill. secretbox enciphers the first 32
// bytes apart, then 256 at a time, and any rest at a third of the speed.
const fullBody = 32 + 15*256

// Writer seals a box stream. Like a bufio.Writer it gathers small writes, here
// into full boxes, needs a Flush, and repeats its first error for good.
type Writer struct {
	sink   io.Writer
	secret Secret
	err    error

	buffer        *buffer // nil after a Flush
	plain, sealed int     // how much of each half is in use
}

// NewWriter returns a Writer of boxes to sink.
func NewWriter(sink io.Writer, secret Secret) *Writer {
	return &Writer{sink: sink, secret: secret}
}

// Write blocks on the sink only when the buffer fills.
func (w *Writer) Write(p []byte) (int, error) {
	w.borrow()
	rest := p
	for len(rest) > 0 && w.err == nil {
		if w.plain == 0 && len(rest) >= fullBody {
			w.seal(rest[:fullBody])
			rest = rest[fullBody:]
			continue
		}
		n := copy(w.buffer.plain[w.plain:fullBody], rest)
		rest = rest[n:]
		if w.plain += n; w.plain == fullBody {
			w.sealGathered()
		}
	}
	return len(p) - len(rest), w.err
}

// Flush blocks until the sink has taken all that was written.
func (w *Writer) Flush() error {
	if w.buffer != nil {
		w.sealGathered()
		w.send()
		w.buffer.giveBack()
		w.buffer = nil
	}
	return w.err
}

// Close flushes and says goodbye. It leaves the sink open.
func (w *Writer) Close() error {
	w.borrow()
	w.sealGathered()
	var goodbye [headerSize]byte
	nonce := w.secret.nextNonce()
	w.sealed = len(secretbox.Seal(w.buffer.sealed[:w.sealed], goodbye[:], &nonce, &w.secret.Key))
	err := w.Flush()
	w.err = io.ErrClosedPipe
	return err
}

func (w *Writer) borrow() {
	if w.buffer == nil {
		w.buffer = borrow(true)
	}
}

func (w *Writer) sealGathered() {
	if w.plain > 0 {
		w.seal(w.buffer.plain[:w.plain])
		w.plain = 0
	}
}

// seal adds one box, and leaves room for the next.
func (w *Writer) seal(body []byte) {
	headerNonce := w.secret.nextNonce()
	bodyNonce := w.secret.nextNonce()

	// The body is sealed in place. Its tag lands where the header then goes.
	box := w.buffer.sealed[w.sealed:]
	secretbox.Seal(box[:boxedSize-tagSize], body, &bodyNonce, &w.secret.Key)
	var header [headerSize]byte
	binary.BigEndian.PutUint16(header[:], uint16(len(body)))
	copy(header[2:], box[boxedSize-tagSize:])
	secretbox.Seal(box[:0], header[:], &headerNonce, &w.secret.Key)

	if w.sealed += boxedSize + len(body); len(w.buffer.sealed)-w.sealed < maxBox {
		w.send()
	}
}

func (w *Writer) send() {
	if w.sealed > 0 && w.err == nil {
		_, w.err = w.sink.Write(w.buffer.sealed[:w.sealed])
	}
	w.sealed = 0
}
