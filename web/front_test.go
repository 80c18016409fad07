package web

import (
	"strings"
	"testing"

	"roomd/registry"
)

func TestOpenInvites(t *testing.T) {
	r := newRoom(t)
	r.set("mode", "open")
	r.get("/").want(t, 200, "/create-invite", "PSK3TLYC2T86EHQCUHBUHASCASE18JBV24=")
	link := r.do("POST", "/create-invite", "", "Accept", "application/json").want(t, 200).find(`^\{"url":"http://[^/]+(.*)"\}`)
	r.get(link).want(t, 200)
	for range 9 {
		r.postForm("/create-invite", nil, "Accept", "text/html").want(t, 303)
	}
	r.postJSON("/create-invite", "").want(t, 429)

	r.set("mode", "community")
	r.get(link).want(t, 403, "changed who may invite")
}

func TestAliasURLsKeepWorking(t *testing.T) {
	r := newRoom(t)
	ok(t, r.Registry.SetSite(registry.Site{URL: "https://room.example"}))
	owner := r.member(member)
	byPath := r.alias(owner)
	asHost := func(name string) answer {
		return r.get("/?encoding=json", "Host", strings.ToUpper(name)+".room.example:443")
	}
	if strings.Contains(asHost(byPath).body, "userId") {
		t.Error("a subdomain answers with the setting off")
	}

	r.set("alias-subdomains", "on")
	byHost := r.alias(owner)
	asHost(byPath).want(t, 200, owner.ID.String())
	asHost("nobody").want(t, 404)
	r.get("/", "Host", "www.room.example").want(t, 200, "How to join")
	r.get("/alias/"+byHost+"?encoding=json").want(t, 200, `"status":"successful"`, ".sig.ed25519")
	r.set("alias-subdomains", "off")
	asHost(byHost).want(t, 200, owner.ID.String())

	r.set("mode", "restricted")
	r.get("/alias/"+byPath).want(t, 404)
}

func TestNoticesFollowTheVisitorsLanguage(t *testing.T) {
	r := newRoom(t)
	r.get("/notice/news").want(t, 404)
	for language, content := range map[string]string{"en-GB": "*Harvest* <b>", "de": "Ernte"} {
		ok(t, r.Registry.PutNotice(registry.Operator, registry.Notice{Kind: "news", Language: language, Content: content}))
	}
	r.get("/notice/news", "Accept-Language", "de-AT").want(t, 200, "Ernte")
	r.get("/notice/news", "Accept-Language", "de", "Cookie", "lang=en").want(t, 200, "<em>Harvest</em> &lt;b&gt;")
	r.set("language", "de")
	r.get("/notice/news", "Accept-Language", "nl").want(t, 200, "Ernte", `<html lang="de">`)
	r.get("/notice/list?encoding=json").want(t, 200, `{"pinned_notices":[{"name":"NoticeNews","notices":[{"id":`, `"language":"en-GB"`)
}
