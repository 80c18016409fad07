package web

import (
	"html/template"
	"strings"

	"github.com/labstack/echo/v4"

	"roomd/internal/ssb"
	"roomd/registry"
)

// roomView is the room as pages show it.
type roomView struct {
	registry.Settings
	registry.Site
	ID   ssb.ID
	Name string
}

func (s *Server) room() roomView {
	return roomView{Settings: s.Registry.Settings(), Site: s.Registry.Site(), ID: s.roomID(), Name: s.Registry.Name()}
}

// Rooms1Invite is the address in the form that Rooms 1 apps take.
func (r roomView) Rooms1Invite() string { return ssb.Rooms1Invite(r.Address) }

// AddressURI is the address as a link that opens an app.
func (r roomView) AddressURI() template.URL { return template.URL(ssb.AddressURI(r.Address)) }

// TunnelAddress is where id is reached through the room.
func (r roomView) TunnelAddress(id ssb.ID) string { return ssb.TunnelAddress(r.ID, id) }

// viewer is who is signed in. Its methods decide only what a page offers.
type viewer struct {
	registry.Actor
	registry.Standing
}

func viewerOf(c echo.Context) viewer {
	standing, _ := c.Get(standingKey).(registry.Standing)
	return viewer{actorOf(c), standing}
}

func (v viewer) MayInvite() bool      { return v.Allows(registry.MakeInvite) }
func (v viewer) MayModerate() bool    { return v.Allows(registry.Moderate) }
func (v viewer) MayConfigure() bool   { return v.Allows(registry.ChangeSettings) }
func (v viewer) MayImpersonate() bool { return v.Allows(registry.Impersonate) }

// Roles returns those that the viewer may hand out.
func (v viewer) Roles() (roles []registry.Role) {
	for role := registry.RoleMember; role <= v.Role; role++ {
		roles = append(roles, role)
	}
	return roles
}

// appLink is a way into an SSB app. Its URLs are ours, so they are exempt from
// html/template's distrust of their schemes.
type appLink struct {
	URI     template.URL
	Intent  template.URL
	Android bool
}

func newAppLink(c echo.Context, uri ssb.URI, withoutApp string) appLink {
	return appLink{
		URI:     template.URL(uri.String()),
		Intent:  template.URL(uri.Intent(withoutApp)),
		Android: strings.Contains(c.Request().UserAgent(), "Android"),
	}
}

// Best is the link that opens the app from this browser.
func (l appLink) Best() template.URL {
	if l.Android {
		return l.Intent
	}
	return l.URI
}

// Text is the ssb: URI for copying and for QR codes.
func (l appLink) Text() string { return string(l.URI) }
