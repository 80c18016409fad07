package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

const apiPrefix = "/api/v1"

func (s *Server) routeAPI(g *echo.Group) {
	g.GET("/status", s.apiStatus)
	g.GET("/settings", s.apiSettings)
	g.PATCH("/settings", s.apiSetSettings)

	g.GET("/members", s.apiMembers)
	g.POST("/members", s.apiAddMember)
	g.GET("/members/:id", s.apiMember)
	g.PATCH("/members/:id", s.apiSetRole)
	g.DELETE("/members/:id", s.onID(s.Registry.RemoveMember))

	g.GET("/invites", s.apiInvites)
	g.POST("/invites", s.apiCreateInvites)
	g.POST("/invites/revoke", s.apiRevokeInvite)
}

// done answers an operation that has no result.
func done(c echo.Context, err error) error {
	if err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

// onID serves an operation that needs nothing but the route's ID.
func (s *Server) onID(operation func(registry.Actor, ssb.ID) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		id, err := pathID(c)
		if err != nil {
			return err
		}
		return done(c, operation(actorOf(c), id))
	}
}

// sendList answers with a part of a list, each item in its public form.
func sendList[T, Public any](c echo.Context, status int, list registry.List[T], public func(T) Public) error {
	answer := api.List[Public]{Items: make([]Public, len(list.Items)), Next: list.Next}
	for i, item := range list.Items {
		answer.Items[i] = public(item)
	}
	return c.JSON(status, answer)
}

func (s *Server) status(actor registry.Actor) (api.Status, error) {
	summary, err := s.Registry.Summary(actor)
	room := s.room()
	return api.Status{
		Running:            s.Listener != nil,
		Healthy:            s.checkHealth() == nil,
		Version:            s.Version,
		RoomID:             room.ID.String(),
		Name:               room.Name,
		Mode:               string(room.Mode),
		URL:                room.URL,
		MultiserverAddress: room.Address,
		Members:            summary.Members,
		Connections:        s.Stats.Connections.Load(),
		Attendants:         s.Stats.Attendants.Load(),
		Tunnels:            s.Stats.Tunnels.Load(),
		RelayedBytes:       s.Stats.RelayedBytes.Load(),
		StoreBytes:         summary.StoreBytes,
		StoreFormat:        summary.Format,
		Refusals:           s.Stats.Refusals(),
	}, err
}

func (s *Server) apiStatus(c echo.Context) error {
	status, err := s.status(actorOf(c))
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, status)
}

func (s *Server) apiSettings(c echo.Context) error {
	return c.JSON(http.StatusOK, api.Settings(s.Registry.Settings().Values()))
}

func (s *Server) apiSetSettings(c echo.Context) error {
	values, err := readJSON[api.Settings](s, c)
	if err != nil {
		return err
	}
	if err := s.Registry.Set(actorOf(c), values); err != nil {
		return err
	}
	return s.apiSettings(c)
}
