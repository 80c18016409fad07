package boxstream

import (
	"sync"
	"sync/atomic"
)

// A large buffer moves many boxes in one system call. A peer that stops halfway
// keeps its buffer, so only so many are lent, and the rest make do with one box.
const (
	largeBoxes = 32
	maxLarge   = 256
)

type buffer struct {
	plain  [MaxBody]byte
	sealed []byte
}

var (
	smallBuffers = sync.Pool{New: func() any { return &buffer{sealed: make([]byte, maxBox)} }}
	largeBuffers = sync.Pool{New: func() any { return &buffer{sealed: make([]byte, largeBoxes*maxBox)} }}
	largeLent    atomic.Int32
)

const maxBox = boxedSize + MaxBody

func borrow(wantLarge bool) *buffer {
	if wantLarge {
		if largeLent.Add(1) <= maxLarge {
			return largeBuffers.Get().(*buffer)
		}
		largeLent.Add(-1)
	}
	return smallBuffers.Get().(*buffer)
}

func (b *buffer) giveBack() {
	if len(b.sealed) < largeBoxes*maxBox {
		smallBuffers.Put(b)
		return
	}
	largeBuffers.Put(b)
	largeLent.Add(-1)
}
