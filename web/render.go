package web

import (
	"bytes"
	"html/template"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"roomd/internal/ssb"
	"roomd/registry"
)

// frame is what every template gets. Page is the page's own part.
type frame struct {
	Room roomView
	Page any
}

type roomView struct {
	registry.Settings
	registry.Site
	ID   ssb.ID
	Name string
}

// Rooms1Invite is the address in the form that Rooms 1 apps take.
func (r roomView) Rooms1Invite() string { return ssb.Rooms1Invite(r.Address) }

// AddressURI is the address as a link that opens an app.
func (r roomView) AddressURI() template.URL { return template.URL(ssb.AddressURI(r.Address)) }

func (s *Server) room() roomView {
	return roomView{Settings: s.Registry.Settings(), Site: s.Registry.Site(), ID: s.roomID(), Name: s.Registry.Name()}
}

// render sends a whole page, or nothing and an error.
func (s *Server) render(c echo.Context, status int, name string, page any) error {
	var html bytes.Buffer
	if err := s.Templates.Render(&html, name, frame{Room: s.room(), Page: page}); err != nil {
		return err
	}
	return c.HTMLBlob(status, html.Bytes())
}

func (s *Server) show(c echo.Context, name string, page any) error {
	return s.render(c, http.StatusOK, name, page)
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
