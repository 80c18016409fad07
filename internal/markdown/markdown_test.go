package markdown

import (
	"strings"
	"testing"
)

func TestRender(t *testing.T) {
	for source, want := range map[string]string{
		"**Be** [kind](https://example.org)": `<p><strong>Be</strong> <a href="https://example.org">kind</a></p>`,
		"<script>alert(1)</script>":          "<p>&lt;script&gt;alert(1)&lt;/script&gt;</p>",
		"a <img src=x onerror=y> b":          "<p>a &lt;img src=x onerror=y&gt; b</p>",
		"[a](javascript:alert(1))":           "<p>a</p>",
		"[a](java&#115;cript:alert(1))":      "<p>a</p>",
		"<JavaScript:alert(1)>":              "<p>JavaScript:alert(1)</p>",
		"![cat](https://example.org/c.png)":  `<p><a href="https://example.org/c.png">cat</a></p>`,
		"### a\n##### b\n# c":                "<h2>a</h2>\n<h3>b</h3>\n<h2>c</h2>",
	} {
		if got, err := Render(source); err != nil || strings.TrimSpace(string(got)) != want {
			t.Errorf("Render(%q) = %q, %v", source, got, err)
		}
	}
}

func TestReferencesCannotBlowUpAPage(t *testing.T) {
	if _, err := Render("[a]: /" + strings.Repeat("x", 2000) + "\n\n" + strings.Repeat("[a] ", 200)); err == nil {
		t.Error("400 KB were accepted")
	}
}
