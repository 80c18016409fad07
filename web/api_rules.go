package web

import (
	"cmp"
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/ssb"
	"roomd/registry"
)

func publicRules(rules registry.Rules) api.Rules {
	list := api.Rules{Rules: make([]api.Rule, len(rules))}
	for i, rule := range rules {
		f := rule.Fields()
		list.Rules[i] = api.Rule{Type: f["type"], ID: f["id"], Role: f["role"], Kind: f["kind"], Pass: f["pass"], Fail: f["fail"]}
	}
	return list
}

func (s *Server) apiRules(c echo.Context) error {
	return withID(c, func(actor registry.Actor, id ssb.ID) error {
		rules, err := s.Registry.Rules(actor, id)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, publicRules(rules))
	})
}

// apiSetRules takes the file as it was saved, so that there is one reader of it.
func (s *Server) apiSetRules(c echo.Context) error {
	file, err := s.readBody(c)
	if err != nil {
		return err
	}
	rules, err := registry.ParseRules(file)
	if err != nil {
		return err
	}
	return withID(c, func(actor registry.Actor, id ssb.ID) error {
		if err := s.Registry.SetRules(actor, id, rules); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, publicRules(rules))
	})
}

// tryRules answers the question in the request's URL about id's rules.
func (s *Server) tryRules(c echo.Context, id ssb.ID) (registry.Decision, error) {
	asker, badID := ssb.ParseID(c.QueryParam("asker"))
	kind, badKind := registry.ParseRequestKind(cmp.Or(c.QueryParam("kind"), string(registry.RequestTunnel)))
	if err := cmp.Or(badID, badKind); err != nil {
		return registry.Decision{}, err
	}
	return s.Registry.TryRules(actorOf(c), id, asker, kind, s.Listener != nil && s.Listener.Connected(id, asker))
}

func (s *Server) apiTryRules(c echo.Context) error {
	return withID(c, func(_ registry.Actor, id ssb.ID) error {
		decision, err := s.tryRules(c, id)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, api.Decision(decision))
	})
}
