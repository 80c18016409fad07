package api

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"

	"roomd/internal/durable"
)

// socketFile is the operator's way into a running server. Whoever can open it can
// also read the room's key, so it asks for nothing more.
const socketFile = "admin.sock"

// Listen opens the socket in dir. The caller must hold the directory's lock, which
// proves that any socket there is stale.
func Listen(dir string) (net.Listener, error) {
	path := filepath.Join(dir, socketFile)
	_ = os.Remove(path) // if this matters, Listen reports it
	var listener *net.UnixListener
	err := withShortPath(dir, func(short string) (err error) {
		listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: short, Net: "unix"})
		return err
	})
	if err != nil {
		return nil, err
	}
	listener.SetUnlinkOnClose(false) // the short path may be gone by then
	s := socket{listener, path}
	if err = os.Chmod(path, 0o600); err == nil {
		err = durable.Adopt(path)
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

type socket struct {
	net.Listener
	path string
}

func (s socket) Close() error {
	_ = os.Remove(s.path) // the next start copes with a stale one
	return s.Listener.Close()
}

// Dial returns a client of the server that runs in dir, or fails if none does.
func Dial(dir string) (Client, error) {
	dial := func(ctx context.Context, _, _ string) (conn net.Conn, err error) {
		err = withShortPath(dir, func(short string) error {
			conn, err = new(net.Dialer).DialContext(ctx, "unix", short)
			return err
		})
		return conn, err
	}
	conn, err := dial(context.Background(), "", "")
	if err != nil {
		return Client{}, err
	}
	return Client{&http.Transport{DialContext: dial, DisableKeepAlives: true}}, conn.Close()
}

// withShortPath calls use with a path to the socket that fits a socket address.
func withShortPath(dir string, use func(path string) error) error {
	const longest = 100
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if path := filepath.Join(dir, socketFile); len(path) <= longest {
		return use(path)
	}
	parent := os.TempDir()
	if len(parent) > longest/2 {
		parent = "/tmp"
	}
	scratch, err := os.MkdirTemp(parent, "roomd")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	if err := os.Symlink(dir, filepath.Join(scratch, "data")); err != nil {
		return err
	}
	return use(filepath.Join(scratch, "data", socketFile))
}

// InProcess returns a client that calls handler directly.
func InProcess(handler http.Handler) Client { return Client{direct{handler}} }

type direct struct{ handler http.Handler }

func (d direct) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.Body == nil {
		request.Body = http.NoBody
	}
	answer := &recorder{header: http.Header{}, status: http.StatusOK}
	d.handler.ServeHTTP(answer, request)
	return &http.Response{StatusCode: answer.status, Status: http.StatusText(answer.status), Body: io.NopCloser(answer)}, nil
}

type recorder struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *recorder) Header() http.Header    { return r.header }
func (r *recorder) WriteHeader(status int) { r.status = status }
