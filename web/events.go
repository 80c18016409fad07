package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"roomd/registry"
)

// A topic is something that an open page waits on.
type topic string

func inviteTopic(serial uint64) topic { return topic("invite " + strconv.FormatUint(serial, 10)) }

// news wakes the pages that wait on a topic. It carries no content: a page looks
// for itself, so wake-ups can merge and none needs a queue.
type news struct {
	closed chan struct{}
	close  func()

	mu      sync.Mutex
	waiting map[topic]map[chan struct{}]bool
}

func newNews() *news {
	closed := make(chan struct{})
	return &news{closed: closed, close: sync.OnceFunc(func() { close(closed) }), waiting: map[topic]map[chan struct{}]bool{}}
}

func (n *news) subscribe(t topic) (wake <-chan struct{}, cancel func()) {
	ch := make(chan struct{}, 1)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.waiting[t] == nil {
		n.waiting[t] = map[chan struct{}]bool{}
	}
	n.waiting[t][ch] = true
	return ch, func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		if delete(n.waiting[t], ch); len(n.waiting[t]) == 0 {
			delete(n.waiting, t)
		}
	}
}

// publish never blocks.
func (n *news) publish(t topic) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for ch := range n.waiting[t] {
		select {
		case ch <- struct{}{}:
		default:
		}
	}
}

func (n *news) changed(change registry.Change) {
	for _, serial := range change.Invites {
		n.publish(inviteTopic(serial))
	}
}

// An event is how a topic stands. Each is complete, so a phone's tab that slept
// through some needs only the next.
type event struct {
	State string `json:"state"`
	Used  int    `json:"used"`
	last  bool
}

const (
	heartbeat      = 20 * time.Second // below the idle timeout of common proxies
	streamLifetime = 15 * time.Minute // browsers come back by themselves
)

// stream sends what look returns as server-sent events: now, after each piece of
// news, and as a heartbeat. It blocks until the last event or a hang-up.
func (s *Server) stream(c echo.Context, t topic, look func() (event, error)) error {
	release, ok := s.streams.Take(clientAddress(c))
	if !ok {
		return errTooMany
	}
	defer release()
	wake, cancel := s.news.subscribe(t)
	defer cancel()

	response := c.Response()
	control := http.NewResponseController(response.Writer)
	_ = control.SetReadDeadline(time.Time{}) // or the request's deadline would end the stream
	for end := time.Now().Add(streamLifetime); time.Now().Before(end); {
		e, err := look()
		if err != nil {
			return err
		}
		data, err := json.Marshal(e)
		if err != nil {
			return err
		}
		response.Header().Set(echo.HeaderContentType, "text/event-stream")
		response.Header().Set("X-Accel-Buffering", "no") // for nginx
		_ = control.SetWriteDeadline(time.Now().Add(s.Limits.Web.Write))
		if _, err := fmt.Fprintf(response, "retry: 2000\ndata: %s\n\n", data); err != nil || control.Flush() != nil || e.last {
			return nil
		}
		select {
		case <-wake:
		case <-time.After(heartbeat):
		case <-c.Request().Context().Done():
			return nil
		case <-s.news.closed:
			return nil
		}
	}
	return nil
}
