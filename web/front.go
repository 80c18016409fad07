package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/fault"
	"roomd/internal/ssb"
	"roomd/registry"
)

func (s *Server) frontPage(c echo.Context) error { return s.show(c, "front", nil) }

// roomDocument tells apps and directories what the room is.
type roomDocument struct {
	MultiserverAddress string        `json:"multiserverAddress"`
	RoomID             ssb.ID        `json:"roomId"`
	Name               string        `json:"name"`
	Description        string        `json:"description"`
	Mode               registry.Mode `json:"mode"`
	Features           []string      `json:"features"`
	WaysToJoin         []string      `json:"waysToJoin"`
}

func (s *Server) wellKnown(c echo.Context) error {
	room := s.room()
	return c.JSON(http.StatusOK, roomDocument{
		MultiserverAddress: room.Address,
		RoomID:             room.ID,
		Name:               room.Name,
		Description:        room.Description,
		Mode:               room.Mode,
		Features:           room.Features(),
		WaysToJoin:         room.WaysToJoin(),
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
