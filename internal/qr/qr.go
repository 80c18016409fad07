// Package qr draws QR codes for pages and terminals.
package qr

import (
	"fmt"
	"strings"

	qrcode "github.com/skip2/go-qrcode"
)

// Code is a square of modules, quiet zone included. True is dark.
type Code [][]bool

// New encodes content.
func New(content string) (Code, error) {
	code, err := qrcode.New(content, qrcode.Medium)
	if err != nil {
		return nil, err
	}
	return code.Bitmap(), nil
}

// Path returns the dark modules as an SVG path, one unit a module.
func (c Code) Path() string {
	var path strings.Builder
	for y, row := range c {
		for x := 0; x < len(row); x++ {
			start := x
			for x < len(row) && row[x] {
				x++
			}
			if x > start {
				fmt.Fprintf(&path, "M%d %dh%dv1H%dz", start, y, x-start, start)
			}
		}
	}
	return path.String()
}

// Terminal returns the code in half blocks. It sets black on white itself, since
// many scanners cannot read a code that a dark theme has inverted.
func (c Code) Terminal() string {
	var out strings.Builder
	for y := 0; y < len(c); y += 2 {
		out.WriteString("\x1b[30;107m")
		for x := range c[y] {
			switch top, bottom := c[y][x], y+1 < len(c) && c[y+1][x]; {
			case top && bottom:
				out.WriteRune('█')
			case top:
				out.WriteRune('▀')
			case bottom:
				out.WriteRune('▄')
			default:
				out.WriteRune(' ')
			}
		}
		out.WriteString("\x1b[0m\n")
	}
	return out.String()
}
