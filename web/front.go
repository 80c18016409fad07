package web

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/fault"
	"roomd/internal/limits"
	"roomd/internal/ssb"
	"roomd/registry"
)

// root is three things: the WebSocket, an alias's subdomain, and the front page.
func (s *Server) root(c echo.Context) error {
	if isWebSocket(c.Request()) {
		return s.webSocket(c)
	}
	host := hostOf(c.Request())
	if alias, err := s.Registry.ResolveAliasHost(host); err == nil {
		return s.sendAlias(c, alias)
	} else if s.Registry.IsAliasHost(host) {
		return err
	}

	description, err := s.localNotice(c, registry.NoticeDescription)
	if err != nil && !errors.Is(err, registry.ErrNoNotice) {
		return err
	}
	return s.show(c, "front", description)
}

// installPage is where Android sends someone without an app from any but an invite link.
func (s *Server) installPage(c echo.Context) error { return s.show(c, "install", nil) }

func (s *Server) createOpenInvite(c echo.Context) error {
	if !s.openInvites.Allow(clientAddress(c)) {
		return limits.ErrTooMany
	}
	code, err := s.invites.CreateForVisitor()
	if err != nil {
		return err
	}
	if !wantsJSON(c) {
		return c.Redirect(http.StatusSeeOther, code.Link(""))
	}
	return c.JSON(http.StatusOK, api.Link{URL: code.Link(s.Registry.Site().URL)})
}

// roomDocument tells apps and directories what the room is.
type roomDocument struct {
	MultiserverAddress string        `json:"multiserverAddress"`
	WebSocketAddress   string        `json:"websocketAddress"`
	RoomID             ssb.ID        `json:"roomId"`
	Name               string        `json:"name"`
	Description        string        `json:"description"`
	Mode               registry.Mode `json:"mode"`
	Features           []string      `json:"features"`
	WaysToJoin         []string      `json:"waysToJoin"`
	MaxRules           int           `json:"maxRules"`
}

func (s *Server) wellKnown(c echo.Context) error {
	room := s.room()
	return c.JSON(http.StatusOK, roomDocument{
		MultiserverAddress: room.Address,
		WebSocketAddress:   room.WebSocketAddress(room.ID),
		RoomID:             room.ID,
		Name:               room.Name,
		Description:        room.Description,
		Mode:               room.Mode,
		Features:           room.Features(),
		WaysToJoin:         room.WaysToJoin(),
		MaxRules:           room.MaxRules,
	})
}

func (s *Server) health(c echo.Context) error {
	if err := s.checkHealth(); err != nil {
		return c.String(http.StatusServiceUnavailable, refusalOf(err).Error()+"\n")
	}
	return c.String(http.StatusOK, "ok\n")
}

func (s *Server) checkHealth() error {
	if s.Listener == nil || !s.Listener.Healthy() {
		return fault.New(fault.Unavailable, "listener_down", "The room is not taking connections from apps.")
	}
	return s.Registry.Health()
}
