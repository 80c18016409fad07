//go:build linux

package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"roomd/internal/ssb"
)

// request sends the parts of a raw request from 127.0.0.host, with a pause between
// them. It returns the status, or zero if the room hung up.
func (r room) request(host byte, pause time.Duration, parts ...string) int {
	conn := must(from(host).Dial("tcp", strings.TrimPrefix(r.URL, "http://")))
	defer conn.Close()
	go func() {
		for _, part := range parts {
			_, _ = io.WriteString(conn, part) // the room may have hung up
			time.Sleep(pause)
		}
	}()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0
	}
	return response.StatusCode
}

func get(path string) string { return "GET " + path + " HTTP/1.1\r\nHost: room\r\n\r\n" }

func postHeader(path string, size int) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: room\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n", path, size)
}

func claimBody(r room, size int) string {
	body := fmt.Sprintf(`{"id":%q,"invite":%q}`, ssb.NewKeyPair().ID, must(r.Invites(1))[0])
	return body + strings.Repeat(" ", max(0, size-len(body)))
}

// tenAMinute sends far more than ten requests, of which just the first ten must pass.
func tenAMinute(what string, refused func() bool) {
	start, passed := time.Now(), 0
	for i := range 300 {
		if !refused() {
			passed++
		}
		expect(i >= 10 || passed == i+1, "%s: number %d was refused", what, i+1)
	}
	expect(passed <= 10+int(time.Since(start)/(6*time.Second)), "%s: %d passed", what, passed)
}

var webLimits = []func(room){
	func(r room) {
		knock := fmt.Sprintf(`{"id":%q}`, ssb.NewKeyPair().ID)
		for what, request := range map[string]string{
			"guesses":         get("/join?invite=guess"),
			"knocks":          postHeader("/knock", len(knock)) + knock,
			"open invites":    postHeader("/create-invite", 0),
			"failed sign-ins": get("/login/link?code=guess"),
		} {
			tenAMinute(what, func() bool { return r.request(10, 0, request) == http.StatusTooManyRequests })
		}
	},
	func(r room) {
		for size, status := range map[int]int{16 << 10: 200, 64 << 20: 413} {
			got := r.request(11, 0, postHeader("/claiminvite", size), claimBody(r, size))
			expect(got == status, "a body of %d bytes: %d", size, got)
		}
	},
	func(r room) {
		expect(r.request(11, 9*time.Second, "GET / HTTP/1.1\r\n", "Host: room\r\n\r\n") == 200, "a header in 9 s")
	},
	func(r room) {
		expect(r.request(11, 30*time.Second, "GET / HTTP/1.1\r\n", "Host: room\r\n\r\n") == 0, "a header in 30 s")
	},
	func(r room) {
		expect(r.request(11, 28*time.Second, postHeader("/claiminvite", 200), claimBody(r, 200)) == 200, "a request in 28 s")
	},
	func(r room) {
		expect(r.request(11, 60*time.Second, postHeader("/claiminvite", 200), claimBody(r, 200)) == 400, "a request in 60 s")
	},
}
