package main

import (
	"encoding/base64"
	"errors"
	"log/slog"
	"net/netip"
	"os"
	"strings"

	"roomd/internal/limits"
	"roomd/internal/ssb"
	"roomd/registry"
)

type serveCommand struct {
	URL          string   `help:"The public URL, such as https://room.example. Without it the room is a trial on this machine."`
	HTTP         string   `help:"Where the web side listens (default: 127.0.0.1:3000)." placeholder:"ADDR"`
	Muxrpc       string   `help:"Where apps connect (default: port 8008, on every interface if --url is public)." placeholder:"ADDR"`
	Advertise    string   `help:"The SSB address that apps are given (default: the host of --url, the port of --muxrpc)." placeholder:"HOST:PORT"`
	Mode         string   `help:"Set the privacy mode: open, community or restricted. A new room is community."`
	TrustedProxy []string `help:"Whose X-Forwarded-For counts, or none (default: loopback)." default:"127.0.0.0/8,::1" placeholder:"CIDR"`
	LimitExempt  []string `help:"Addresses without per-address limits." placeholder:"CIDR"`
	NetworkKey   string   `help:"The key of an SSB network other than the main one." placeholder:"BASE64"`
}

// serveOptions are the flags, checked before anything is created.
type serveOptions struct {
	url            publicURL // zero for a trial
	advertisedHost string
	advertisedPort int
	mode           registry.Mode
	trustedProxies []netip.Prefix
	limits         limits.Limits
	networkKey     [32]byte
	log            *slog.Logger
}

func (c serveCommand) options() (o serveOptions, err error) {
	o.limits, o.networkKey = limits.Default(), ssb.MainNetwork
	o.log = slog.New(slog.NewTextHandler(os.Stderr, nil))
	if strings.TrimSpace(c.URL) != "" {
		if o.url, err = parsePublicURL(c.URL); err != nil {
			return o, err
		}
	}
	if o.advertisedHost, o.advertisedPort, err = parseAdvertise(c.Advertise); err != nil {
		return o, err
	}
	if c.Mode != "" {
		if o.mode, err = registry.ParseMode(c.Mode); err != nil {
			return o, err
		}
	}
	if o.trustedProxies, err = parsePrefixes("--trusted-proxy", c.TrustedProxy); err != nil {
		return o, err
	}
	if o.limits.Exempt, err = parsePrefixes("--limit-exempt", c.LimitExempt); err != nil {
		return o, err
	}
	if c.NetworkKey != "" {
		key, err := base64.StdEncoding.DecodeString(strings.TrimSpace(c.NetworkKey))
		if err != nil || len(key) != len(o.networkKey) {
			return o, errors.New("--network-key is not 32 bytes in base64: copy the 44 characters of your network's caps.shs")
		}
		o.networkKey = [32]byte(key)
	}
	return o, nil
}

// public reports whether the room is meant to be reached from other machines.
func (o serveOptions) public() bool { return o.url.host != "" && !isLoopback(o.url.host) }
