package registry

import (
	"cmp"
	"net"
	"net/url"

	"roomd/internal/ssb"
)

// Site says where the room is found. The server stores it at each start, so that
// links come out right while no server runs.
type Site struct {
	URL     string `json:"url"`     // public, without a path
	Address string `json:"address"` // the multiserver address that apps are given
}

// Host returns the URL's host name.
func (s Site) Host() string {
	u, err := url.Parse(s.URL)
	if err != nil {
		return ""
	}
	return u.Hostname()
}

// WebSocketAddress returns the multiserver address of room over the web port.
func (s Site) WebSocketAddress(room ssb.ID) string {
	u, err := url.Parse(s.URL)
	if err != nil {
		return ""
	}
	scheme, port := "wss", "443"
	if u.Scheme == "http" {
		scheme, port = "ws", "80"
	}
	return scheme + "://" + net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port)) + "~shs:" + room.Key()
}

// Site returns where the room is found: zero if it has never been served.
func (r *Registry) Site() Site { return *r.site.Load() }

// SetSite records where the room is found.
func (r *Registry) SetSite(site Site) error {
	if site == r.Site() {
		return nil // so that a room on a full disk still starts
	}
	err := r.Update(func(tx *Tx) error { siteValue.put(tx, site); return nil })
	if err == nil {
		r.site.Store(&site)
	}
	return err
}

// Name returns the room's name, which is its host until an admin sets one.
func (r *Registry) Name() string {
	if name := r.Settings().Name; name != "" {
		return name
	}
	return r.Site().Host()
}
