package muxrpc

import (
	"io"
	"strings"
	"testing"
	"time"

	"roomd/internal/ssb"
	"roomd/muxrpc/rpc"
)

func TestCallsAsAppsSendThem(t *testing.T) {
	r := startRoom(t, "open")
	p := r.raw()
	for i, c := range []struct {
		flags, answerFlags byte
		call, answer       string
	}{
		{isJSON, isJSON, `{"name":"manifest","args":[]}`, `"attendants":"source"`},
		{isJSON, isJSON, `{"name":["whoami"],"type":"sync"}`, r.ID.String()},
		{isJSON, isJSON, `{"name":["tunnel","isRoom"],"args":[]}`, `"room1"`},
		{isJSON, isJSON, `{"name":["tunnel","ping"],"type":"async","args":[]}`, "1"},
		{isJSON, isJSON | end, `{"name":["no","such"],"args":[]}`, `not in list of allowed methods"`},
		{isJSON, isJSON | end, `{"name":["room","attendants"],"args":[]}`, `not in list of allowed methods"`},
		{isJSON, isJSON | end, `{"name":`, rpc.ErrBadCall.Error()},
		{isJSON, isJSON | end, ``, rpc.ErrBadCall.Error()},
		{isJSON | stream, isJSON | stream | end, `{"name":["ebt","replicate"],"type":"duplex","args":[{}]}`, "true"},
		{isJSON | stream, isJSON | stream | end, `{"name":["room","connect"],"type":"duplex","args":[null]}`, errPortal.Error()},
		{isJSON | stream, isJSON | stream | end, `{"name":["room","connect"],"type":"duplex","args":[]}`, "argument 1"},
	} {
		number := int32(i + 1)
		r.check(p.Send(packet{Flags: c.flags, Number: number, Body: c.call}))
		r.expect(p, c.answerFlags, -number, c.answer)
	}
}

func TestLateDataIsNoCallButALateNumberIs(t *testing.T) {
	r := startRoom(t, "open")
	p := r.raw()
	const whoami = `{"name":["whoami"],"args":[]}`
	r.check(p.Send(
		p.Connect(3, p.ID),
		packet{Flags: stream | isJSON, Number: 3, Body: whoami},
		packet{Flags: stream | isJSON | end, Number: 3, Body: "true"},
		packet{Flags: stream, Number: -7, Body: "for nobody"},
		packet{Flags: isJSON, Number: 2, Body: whoami},
	))
	r.expect(p, stream|isJSON|end, -3, errSelf.Error())
	r.expect(p, isJSON, -2, r.ID.String())
}

func TestMembers(t *testing.T) {
	r := startRoom(t, "community")
	alice, absent := r.member(), r.addMember(ssb.NewKeyPair())
	members, err := alice.Source("room.members")
	r.check(err)
	all, err := io.ReadAll(members)
	r.check(err)
	for _, id := range []ssb.ID{alice.ID, absent.ID} {
		if !strings.Contains(string(all), `{"id":"`+id.String()+`"}`) {
			t.Errorf("%s lacks %v", all, id)
		}
	}
}

func TestPingTakesTurns(t *testing.T) {
	r := startRoom(t, "open")
	p := r.raw()
	timestamp := packet{Flags: stream | isJSON, Number: 1, Body: "1700000000000"}
	start := time.Now()
	r.check(p.Send(packet{Flags: stream | isJSON, Number: 1, Body: `{"name":["gossip","ping"],"type":"duplex","args":[{"timeout":5}]}`}, timestamp))
	r.expect(p, stream|isJSON, -1, "1") // the answer
	r.expect(p, stream|isJSON, -1, "1") // the room's turn
	if waited := time.Since(start); waited < minPingInterval {
		t.Errorf("the room served after %v", waited)
	}

	r.check(p.Send(timestamp, packet{Flags: isJSON, Number: 2, Body: `{"name":["whoami"]}`}, timestamp))
	r.expect(p, isJSON, -2, "id") // so the reply went unanswered
	r.expect(p, stream|isJSON, -1, "1")
}
