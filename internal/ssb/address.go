package ssb

import (
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// NetAddress is the multiserver address of id at a TCP host and port. An IPv6
// host goes without brackets, which is how apps parse it.
func NetAddress(host string, port int, id ID) string {
	return "net:" + host + ":" + strconv.Itoa(port) + "~shs:" + id.Key()
}

// TunnelAddress is the multiserver address of member through room.
func TunnelAddress(room, member ID) string {
	return "tunnel:" + room.String() + ":" + member.String() + "~shs:" + member.Key()
}

// Rooms1Invite is what Rooms 1 apps take to add the room at address. It grants
// nothing by itself.
func Rooms1Invite(address string) string {
	return address + ":SSB+Room+PSK3TLYC2T86EHQCUHBUHASCASE18JBV24="
}

// URI asks an SSB app to do something. Its value is the query string.
type URI string

// NewURI builds a URI from an action and pairs of name and value, in order.
func NewURI(action string, pairs ...string) URI {
	var query strings.Builder
	query.WriteString("action=" + action)
	for i := 0; i+1 < len(pairs); i += 2 {
		query.WriteString("&" + pairs[i] + "=" + url.QueryEscape(pairs[i+1]))
	}
	return URI(query.String())
}

func (u URI) String() string { return "ssb:experimental?" + string(u) }

// Intent is u for Android's Chromium browsers, which do not open ssb: links.
// Without an app they go to the fallback URL.
func (u URI) Intent(fallback string) string {
	return "intent://experimental?" + string(u) +
		"#Intent;scheme=ssb;S.browser_fallback_url=" + url.QueryEscape(fallback) + ";end"
}

// AddressURI is a multiserver address as an ssb: URI.
func AddressURI(address string) string {
	return "ssb:address/multiserver?multiserverAddress=" + url.QueryEscape(address)
}

// IsLoopback reports whether a host is reached only from this machine.
func IsLoopback(host string) bool {
	ip, _ := netip.ParseAddr(host)
	return ip.IsLoopback() || host == "localhost" || strings.HasSuffix(host, ".localhost")
}
