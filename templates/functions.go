package templates

import (
	"fmt"
	"html/template"

	"roomd/internal/fault"
	"roomd/internal/qr"
	"roomd/static"
)

// functions returns what templates may call.
func functions() template.FuncMap {
	return template.FuncMap{
		"t":       fmt.Sprintf,
		"explain": (*fault.Error).Error,
		"static":  static.URL,
		"emblem":  emblemOf,
		"qr":      newQR,
		"field":   func(id, label, value string) copyField { return copyField{id, label, value} },
	}
}

// copyField is the input of the part "copy".
type copyField struct{ ID, Label, Value string }

// qrImage is the input of the part "qr".
type qrImage struct {
	Size        int
	Path, Label string
}

func newQR(content, label string) (qrImage, error) {
	code, err := qr.New(content)
	return qrImage{len(code), code.Path(), label}, err
}
