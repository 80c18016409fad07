// Package markdown renders notices. HTML in them stays text, and nothing in them
// loads from another origin or runs.
package markdown

import (
	"html/template"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"roomd/internal/fault"
	"roomd/internal/limits"
)

var converter = goldmark.New(
	goldmark.WithParser(parser.NewParser(
		parser.WithBlockParsers(without(parser.DefaultBlockParsers(), parser.NewHTMLBlockParser())...),
		parser.WithInlineParsers(without(parser.DefaultInlineParsers(), parser.NewRawHTMLParser())...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
	)),
	goldmark.WithExtensions(extension.Linkify, extension.Strikethrough),
)

func without[Parser any](all []util.PrioritizedValue, unwanted Parser) []util.PrioritizedValue {
	return slices.DeleteFunc(all, func(v util.PrioritizedValue) bool { return v.Value == any(unwanted) })
}

// maxHTML bounds a rendered notice: references can multiply a text many times over.
const maxHTML = 256 << 10

// Notices are few and strangers ask for them, so each is rendered once.
var (
	rendering sync.Mutex
	rendered  = limits.NewTable[string, template.HTML](64)
)

// Render returns source as HTML that goes under a page's main heading.
func Render(source string) (html template.HTML, err error) {
	rendering.Lock()
	defer rendering.Unlock()
	html, found := rendered.Get(source)
	if found {
		return html, nil
	}
	if html, err = render(source); len(html) > maxHTML {
		return "", fault.New(fault.Invalid, "bad_notice", "The notice would make too large a page. Shorten it.")
	} else if err == nil {
		rendered.Put(source, html)
	}
	return html, err
}

func render(source string) (template.HTML, error) {
	raw := []byte(source)
	document := converter.Parser().Parse(text.NewReader(raw))
	var nodes []ast.Node
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // never fails
		if entering {
			nodes = append(nodes, node)
		}
		return ast.WalkContinue, nil
	})

	var above []int // the levels, as written, of the headings that enclose this place
	for _, node := range nodes {
		switch n := node.(type) {
		case *ast.Heading: // screen readers expect no level to be skipped
			above = append(slices.DeleteFunc(above, func(level int) bool { return level >= n.Level }), n.Level)
			n.Level = min(1+len(above), 6)
		case *ast.Image:
			relink(n, n.Destination)
		case *ast.Link:
			relink(n, n.Destination)
		case *ast.AutoLink:
			if n.AutoLinkType == ast.AutoLinkURL && !safe(n.URL(raw)) {
				n.Parent().ReplaceChild(n.Parent(), n, ast.NewString(n.Label(raw)))
			}
		}
	}

	var html strings.Builder
	err := converter.Renderer().Render(&html, raw, document)
	return template.HTML(html.String()), err
}

// relink makes node a plain link if its destination is safe, and else plain text.
func relink(node ast.Node, destination []byte) {
	var replacement ast.Node = ast.NewTextBlock()
	if safe(destination) {
		link := ast.NewLink()
		link.Destination, replacement = destination, link
	}
	if !node.HasChildren() {
		node.AppendChild(node, ast.NewString(destination))
	}
	for node.HasChildren() {
		replacement.AppendChild(replacement, node.FirstChild())
	}
	node.Parent().ReplaceChild(node.Parent(), node, replacement)
}

// safe judges a destination as it will be written, with its entities resolved.
func safe(destination []byte) bool {
	u, err := url.Parse(string(util.URLEscape(destination, true)))
	return err == nil && slices.Contains([]string{"", "http", "https", "mailto", "ssb"}, u.Scheme)
}
