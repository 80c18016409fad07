package templates

import (
	"fmt"
	"slices"
	"strings"
)

// chart is the input of the part "chart": bars in a box 100 high and one wide each.
type chart struct {
	Width       int
	Path, Label string
}

func newChart(values []int64, label string) chart {
	var path strings.Builder
	peak := slices.Max(values)
	for x, value := range values {
		if value > 0 {
			fmt.Fprintf(&path, "M%d.1 100v-%dh.8V100z", x, max(2, 100*value/peak))
		}
	}
	return chart{len(values), path.String(), label}
}
