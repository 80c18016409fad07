package web

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

// optionalID reads an ID that may be left out, and is then zero. A blank one is
// refused: it is more likely an empty variable than a wish for the default.
func optionalID(given *string) (ssb.ID, error) {
	if given == nil {
		return ssb.ID{}, nil
	}
	return ssb.ParseID(*given)
}

func publicToken(t registry.Token) api.Token {
	return api.Token{ID: strconv.FormatUint(t.Serial, 10), Token: t.Secret, Name: t.Name, Owner: t.Owner.String(), Role: t.Role.String(), Created: t.Created}
}

func (s *Server) apiTokens(c echo.Context) error {
	list, err := s.Registry.Tokens(actorOf(c), pageOf(c))
	return sendList(c, list, err, publicToken)
}

func (s *Server) createToken(actor registry.Actor, request api.NewToken) (registry.Token, error) {
	owner, badID := optionalID(request.For)
	role, badRole := registry.ParseRoleOr(request.Role, registry.RoleNone)
	if err := cmp.Or(badID, badRole); err != nil {
		return registry.Token{}, err
	}
	return s.Registry.NewToken(actor, owner, request.Name, role)
}

func (s *Server) apiCreateToken(c echo.Context, request api.NewToken) error {
	token, err := s.createToken(actorOf(c), request)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, publicToken(token))
}

func (s *Server) apiRevokeToken(c echo.Context, request api.TokenRef) error {
	return done(c, s.Registry.RevokeToken(actorOf(c), request.Token))
}

func (s *Server) apiSignInLink(c echo.Context, request api.NewSignInLink) error {
	id, err := optionalID(request.For)
	if err = cmp.Or(err, s.needSite()); err != nil {
		return err
	}
	code, err := s.Registry.NewSignInLink(actorOf(c), id)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, api.Link{URL: s.signInLink(code)})
}
