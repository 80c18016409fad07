package web

import (
	"errors"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

// memberRow is a member as lists show them.
type memberRow struct {
	registry.Member
	Online  bool
	Aliases []registry.Alias
}

func (s *Server) memberRows(c echo.Context, members ...registry.Member) (rows []memberRow, err error) {
	for _, m := range members {
		row := memberRow{Member: m, Online: s.online(m.ID)}
		if row.Aliases, err = s.Registry.AliasesOf(actorOf(c), m.ID); err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (s *Server) membersPage(c echo.Context) error {
	list, err := s.listMembers(c)
	if err != nil {
		return err
	}
	rows, err := s.memberRows(c, list.Items...)
	if err != nil {
		return err
	}
	return s.show(c, "admin-members", registry.List[memberRow]{Items: rows, Next: list.Next})
}

func (s *Server) memberPage(c echo.Context) error {
	id, err := targetID(c)
	if err != nil {
		return err
	}
	var page struct {
		memberRow
		Lineage []registry.Actor
	}
	m, err := s.Registry.Member(actorOf(c), id)
	if errors.Is(err, registry.ErrNotMember) {
		return s.strangerPage(c, id)
	} else if err != nil {
		return err
	}
	rows, err := s.memberRows(c, m)
	if err != nil {
		return err
	}
	page.memberRow = rows[0]
	if page.Lineage, err = s.Registry.Lineage(actorOf(c), id); err != nil {
		return err
	}
	return s.show(c, "admin-member", page)
}

// strangerPage is where lists lead for someone who has gone, or has never been in.
func (s *Server) strangerPage(c echo.Context, id ssb.ID) error {
	left, err := s.Registry.HasLeft(actorOf(c), id)
	if err != nil {
		return err
	}
	return s.show(c, "admin-stranger", struct {
		ID   ssb.ID
		Left bool
	}{id, left})
}

func (s *Server) addMemberForm(c echo.Context) error {
	id, err := s.addMember(actorOf(c), api.NewMember{ID: formOf(c).Get("id"), Role: formOf(c).Get("role")})
	if err != nil {
		return err
	}
	return goTo(c, "/admin/members/"+id.Slug())
}

// aboutDemotion asks only when a role is lowered.
func (s *Server) aboutDemotion(c echo.Context) (string, error) {
	id, err := targetID(c)
	if err != nil {
		return "", err
	}
	m, err := s.Registry.Member(actorOf(c), id)
	if role, _ := registry.ParseRole(formOf(c).Get("role")); err != nil || role >= m.Role {
		return "", err
	}
	return id.String(), nil
}

func (s *Server) setRoleForm(c echo.Context) error {
	return s.setRole(c, formOf(c).Get("role"))
}

func (s *Server) removeMemberForm(c echo.Context) error {
	if err := withID(c, s.Registry.RemoveMember); err != nil {
		return err
	}
	return goTo(c, "/admin/members")
}

// shownOnce is a secret on the only page that will ever show it.
type shownOnce struct {
	Kind, Secret string
}

func (s *Server) signInLinkForm(c echo.Context) error {
	return withID(c, func(actor registry.Actor, id ssb.ID) error {
		code, err := s.Registry.NewSignInLink(actor, id)
		if err != nil {
			return err
		}
		return s.show(c, "admin-secret", shownOnce{"link", s.signInLink(code)})
	})
}
