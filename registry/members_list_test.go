package registry

import (
	"fmt"
	"strings"
	"testing"

	"roomd/internal/ssb"
)

var (
	idA, idB = ssb.NewKeyPair().ID, ssb.NewKeyPair().ID
	withIDs  = strings.NewReplacer("$A", idA.String(), "$B", idB.String()).Replace
)

func TestMemberListsAsPeopleSaveThem(t *testing.T) {
	for _, file := range []string{
		"$A\n$B,admin",
		"\ufeff$A \r\n\r\n\t$B admin\r\n",
		"# the choir\n$A,\n$B , ADMIN\n$A",
		"id,role\r$A,member\r$B,admin\r",
		"sep=;\nChoir, 2026;;\n;;\n\"Name\";\"SSB ID\";\"Role\"\n\"Soprano, first\";\"$A\";\"\"\n\"two\nlines\";$B;Admin\n;;\n",
		"Members\n\nRole\tid\t\n\t$A\t\nadmin\t$B\t\n",
		"id,role,note\n'$A,member,\n'$B,admin,a; b\n",
		"#,Member,ID,role\n#1,Alto,$A\n# a comment\n#2,Bass,$B,admin",
		";ID;Rolle\n;$A\n;$B;admin",
	} {
		list, err := ParseMemberList([]byte(withIDs(file)))
		if err != nil || len(list) != 2 || list[0].ID != idA || list[0].Role != RoleMember || list[1].ID != idB || list[1].Role != RoleAdmin {
			t.Errorf("%q: %v, %v", file, list, err)
		}
	}
}

func TestABadRowIsNamedByItsLine(t *testing.T) {
	for file, want := range map[string]string{
		"$A\n\nnobody\n$B":                  "line 3: That is not an SSB ID",
		"nobody\n$A":                        "line 1: That is not an SSB ID",
		"Title\nid,role\nnobody,member\n$A": "line 3: That is not an SSB ID",
		"@short.ed25519\nid\n$A":            "line 1: That is not an SSB ID",
		"id;role\r\n$A;member\r\n$B;boss":   `line 3: "boss" is not a role`,
		"id,role\n,admin\n$A":               "line 2: The SSB ID is missing",
		"$A,admin\n$A,member":               "line 2: The same ID is on line 1",
		"$A,member,x":                       "line 1: It has more than",
		"id,status\n$A,admin":               "line 2: It seems to hold a role",
		"id,note\n$A,\"open\n$B,b":          "line 2: A quotation mark",
		"id,role\n":                         "no IDs",
		"PK\x03\x04":                        "Save it as CSV",
	} {
		if _, err := ParseMemberList([]byte(withIDs(file))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v, want %s", file, err, want)
		}
	}
}

func TestAListIsAddedWholeOrNotAtAll(t *testing.T) {
	r := newRoom(t)
	list := must(ParseMemberList([]byte(withIDs("$A\n$B"))))
	ok(t, r.Block(Operator, idB, ""))
	if _, err := r.AddMembers(Operator, list); !strings.Contains(fmt.Sprint(err), "line 2: That ID is blocked") || size(r, members.bucket) != 0 {
		t.Error(err)
	}
	ok(t, r.Unblock(Operator, idB))
	ok(t, r.AddMember(Operator, idA, RoleAdmin))
	if must(r.AddMembers(Operator, list)) != 1 || must(r.Standing(idA)).Role != RoleAdmin {
		t.Error("a list must add the new, and lower nobody")
	}
}

func FuzzParseMemberList(f *testing.F) {
	const id = "@FCX/tsDLpubCPKKfIrw4gc+SQkHcaD17s7GI6i/ziWY=.ed25519"
	for _, seed := range []string{id + " admin", "title\nid;role\n\"" + id + "\";admin", "\xff\xfei\x00d\x00", "\"\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		list, _ := ParseMemberList(file)
		seen := map[ssb.ID]bool{{}: true}
		for _, m := range list {
			if seen[m.ID] || m.Role == RoleNone || m.Line < 1 {
				t.Errorf("%q yields %+v", file, m)
			}
			seen[m.ID] = true
		}
	})
}
