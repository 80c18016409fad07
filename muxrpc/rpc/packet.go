package rpc

import (
	"encoding/binary"
	"encoding/json"
)

const headerSize = 9

// The flags of a packet. The low two bits say what the body is.
const (
	flagBinary byte = 0
	flagText   byte = 1
	flagJSON   byte = 2
	flagEnd    byte = 4
	flagStream byte = 8

	bodyTypeMask byte = 3
)

// header precedes each body. The zero header is goodbye.
type header struct {
	flags  byte
	length uint32
	number int32 // positive from the side that made the call
}

func parseHeader(b *[headerSize]byte) header {
	return header{b[0], binary.BigEndian.Uint32(b[1:]), int32(binary.BigEndian.Uint32(b[5:]))}
}

func (h header) encode() (b [headerSize]byte) {
	b[0] = h.flags
	binary.BigEndian.PutUint32(b[1:], h.length)
	binary.BigEndian.PutUint32(b[5:], uint32(h.number))
	return b
}

func (h header) has(flag byte) bool { return h.flags&flag != 0 }

// Text is an answer that travels as a text packet, unquoted.
type Text string

// encodeValue never yields an empty body, on which JavaScript peers hang up.
func encodeValue(value any) (bodyType byte, body []byte, err error) {
	if text, ok := value.(Text); ok && text != "" {
		return flagText, []byte(text), nil
	}
	body, err = json.Marshal(value)
	return flagJSON, body, err
}

// RemoteError is an error that the peer sent.
type RemoteError struct{ Message string }

func (e *RemoteError) Error() string { return e.Message }

type errorBody struct {
	Name    string `json:"name"`
	Message string `json:"message"`
	Error   string `json:"error,omitempty"` // where Planetary puts its message
}

var cleanEnd = []byte("true")

func encodeEnd(err error) []byte {
	if err == nil {
		return cleanEnd
	}
	body, _ := json.Marshal(errorBody{Name: "Error", Message: err.Error()}) // strings always encode
	return body
}

// parseEnd returns nil for a clean end.
func parseEnd(body []byte) error {
	var clean bool
	if json.Unmarshal(body, &clean) == nil && clean {
		return nil
	}
	var e errorBody
	if _ = json.Unmarshal(body, &e); e.Message+e.Error == "" {
		return &RemoteError{"the peer sent an error without a message"}
	}
	return &RemoteError{e.Message + e.Error}
}
