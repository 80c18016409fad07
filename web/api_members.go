package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

func (s *Server) publicMember(m registry.Member) api.Member {
	member := api.Member{
		ID:            m.ID.String(),
		Role:          m.Role.String(),
		TunnelAddress: ssb.TunnelAddress(s.roomID(), m.ID),
		Online:        s.online(m.ID),
		Joined:        m.Joined,
		Note:          m.Note,
	}
	if !m.InvitedBy.Is(registry.Visitor) {
		member.InvitedBy = m.InvitedBy.String()
	}
	return member
}

// listMembers runs the query in the request's URL.
func (s *Server) listMembers(c echo.Context) (list registry.List[registry.Member], err error) {
	query := registry.MemberQuery{Search: c.QueryParam("q"), Staff: c.QueryParam("staff") == "true"}
	if inviter := c.QueryParam("invitedBy"); inviter != "" {
		if query.InvitedBy, err = ssb.ParseID(inviter); err != nil {
			return list, err
		}
	}
	return s.Registry.Members(actorOf(c), query, pageOf(c))
}

func (s *Server) apiMembers(c echo.Context) error {
	list, err := s.listMembers(c)
	return sendList(c, list, err, s.publicMember)
}

func (s *Server) apiMember(c echo.Context) error {
	id, err := targetID(c)
	if err != nil {
		return err
	}
	return s.sendMember(c, http.StatusOK, id)
}

func (s *Server) sendMember(c echo.Context, status int, id ssb.ID) error {
	m, err := s.Registry.Member(actorOf(c), id)
	if err != nil {
		return err
	}
	return c.JSON(status, s.publicMember(m))
}

func (s *Server) addMember(actor registry.Actor, request api.NewMember) (ssb.ID, error) {
	id, err := ssb.ParseID(request.ID)
	if err != nil {
		return id, err
	}
	role, err := registry.ParseRoleOr(request.Role, registry.RoleMember)
	if err != nil {
		return id, err
	}
	return id, s.Registry.AddMember(actor, id, role)
}

func (s *Server) apiAddMember(c echo.Context, request api.NewMember) error {
	id, err := s.addMember(actorOf(c), request)
	if err != nil {
		return err
	}
	return s.sendMember(c, http.StatusCreated, id)
}

func (s *Server) setRole(c echo.Context, name string) error {
	role, err := registry.ParseRole(name)
	if err != nil {
		return err
	}
	return withID(c, func(actor registry.Actor, id ssb.ID) error { return s.Registry.SetRole(actor, id, role) })
}

func (s *Server) apiSetRole(c echo.Context, request api.RoleChange) error {
	if err := s.setRole(c, request.Role); err != nil {
		return err
	}
	return s.apiMember(c)
}

func (s *Server) apiImportMembers(c echo.Context) error {
	file, err := s.readBody(c)
	if err != nil {
		return err
	}
	list, err := registry.ParseMemberList(file)
	if err != nil {
		return err
	}
	added, err := s.Registry.AddMembers(actorOf(c), list)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, api.Imported{Listed: len(list), Added: added})
}
