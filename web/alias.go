package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"roomd/internal/ssb"
	"roomd/registry"
)

func (s *Server) alias(c echo.Context) error {
	alias, err := s.Registry.ResolveAlias(c.Param("name"))
	if err != nil {
		return err
	}
	return s.sendAlias(c, alias)
}

func (s *Server) sendAlias(c echo.Context, alias registry.Alias) error {
	room := s.room()
	if wantsJSON(c) {
		return c.JSON(http.StatusOK, struct {
			Status             string        `json:"status"`
			MultiserverAddress string        `json:"multiserverAddress"`
			RoomID             ssb.ID        `json:"roomId"`
			UserID             ssb.ID        `json:"userId"`
			Alias              string        `json:"alias"`
			Signature          ssb.Signature `json:"signature"`
		}{successful, room.Address, room.ID, alias.Owner, alias.Name, alias.Signature})
	}
	uri := ssb.NewURI("consume-alias", "alias", alias.Name, "userId", alias.Owner.String(), "signature", alias.Signature.String(),
		"roomId", room.ID.String(), "multiserverAddress", room.Address)
	return s.show(c, "alias", struct {
		registry.Alias
		App appLink
		URL string
	}{alias, newAppLink(c, uri, room.URL+"/install"), s.Registry.AliasURL(alias)})
}
