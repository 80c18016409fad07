package templates

import (
	"fmt"
	"math"

	"roomd/internal/ssb"
)

// An emblem is a ring of dots drawn from a key: people round a table. It gives
// each room and member a face of their own without anyone uploading one.
type emblem struct {
	Ground string
	Dots   []dot
}

type dot struct {
	X, Y, Radius float64
	Colour       string
}

func emblemOf(id ssb.ID) emblem {
	hue := int(id[0]) * 360 / 256
	colour := func(shift, lightness int) string {
		return fmt.Sprintf("hsl(%d 70%% %d%%)", (hue+shift)%360, lightness)
	}
	e := emblem{Ground: colour(0, 22), Dots: []dot{{32, 32, 7, colour(40, 88)}}}
	seats := 6 + int(id[1])%3
	for seat := range seats {
		sin, cos := math.Sincos(2 * math.Pi * (float64(seat) + float64(id[2])/256) / float64(seats))
		b := int(id[3+seat])
		e.Dots = append(e.Dots, dot{
			X:      math.Round(320+180*cos) / 10,
			Y:      math.Round(320+180*sin) / 10,
			Radius: 3.5 + float64(b%3),
			Colour: colour(b%120, 62+b%20),
		})
	}
	return e
}
