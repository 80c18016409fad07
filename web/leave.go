package web

import (
	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

func (s *Server) leaveForm(c echo.Context) error {
	actor, erase := actorOf(c), formOf(c).Has("erase")
	if err := s.Registry.Leave(actor, actor.ID, erase); err != nil {
		return err
	}
	s.setCookie(c, s.secretCookie(sessionCookie), "", 0)
	return s.show(c, "left", erase)
}

func (s *Server) formerMembersPage(c echo.Context) error {
	list, err := s.Registry.FormerMembers(actorOf(c), pageOf(c))
	if err != nil {
		return err
	}
	return s.show(c, "admin-former", list)
}

func (s *Server) eraseForm(c echo.Context) error {
	if err := withID(c, s.Registry.Erase); err != nil {
		return err
	}
	return goTo(c, "/admin/members/former")
}

func (s *Server) apiLeave(c echo.Context, request api.Leaving) error {
	return done(c, withID(c, func(actor registry.Actor, id ssb.ID) error { return s.Registry.Leave(actor, id, request.Erase) }))
}

func (s *Server) apiFormerMembers(c echo.Context) error {
	list, err := s.Registry.FormerMembers(actorOf(c), pageOf(c))
	return sendList(c, list, err, func(f registry.FormerMember) api.FormerMember {
		return api.FormerMember{ID: f.ID.String(), Left: f.Left, Note: f.Note}
	})
}
