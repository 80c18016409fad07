package web

import (
	"context"
	"log/slog"
	"sync/atomic"

	"golang.org/x/time/rate"
)

// A boundedLog takes a burst, then a line a second, so that strangers cannot fill
// the disk through it.
type boundedLog struct {
	logger  *slog.Logger
	limiter *rate.Limiter
	skipped atomic.Int64
}

func newBoundedLog(logger *slog.Logger) *boundedLog {
	return &boundedLog{logger: logger, limiter: rate.NewLimiter(1, 500)}
}

func (b *boundedLog) log(level slog.Level, message string, attrs ...slog.Attr) {
	if !b.limiter.Allow() {
		b.skipped.Add(1)
		return
	}
	if skipped := b.skipped.Swap(0); skipped > 0 {
		attrs = append(attrs, slog.Int64("lines_skipped", skipped))
	}
	b.logger.LogAttrs(context.Background(), level, message, attrs...)
}
