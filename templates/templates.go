// Package templates embeds and renders the room's pages.
//
// A page is a file in pages/ that defines "title" and "main". It is drawn inside
// parts/layout.html and may use the other parts.
package templates

import (
	"embed"
	"html/template"
	"io"
	"sync"
)

//go:embed pages parts
var embedded embed.FS

// Set renders pages. It is safe for concurrent use.
type Set struct {
	// Parsed on first use: most rooms never show most pages.
	mu     sync.Mutex
	parsed map[string]*template.Template
}

// New returns the embedded pages.
func New() *Set { return &Set{parsed: map[string]*template.Template{}} }

// Render writes the page with the given name.
func (s *Set) Render(w io.Writer, name string, data any) error {
	page, err := s.page(name)
	if err != nil {
		return err
	}
	return page.ExecuteTemplate(w, "layout", data)
}

func (s *Set) page(name string) (*template.Template, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if page := s.parsed[name]; page != nil {
		return page, nil
	}
	page, err := template.New(name).Funcs(functions()).ParseFS(embedded, "parts/*.html", "pages/"+name+".html")
	if err == nil {
		s.parsed[name] = page
	}
	return page, err
}
