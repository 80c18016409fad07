package boxstream

import "testing"

func TestOnlySoManyBuffersAreLarge(t *testing.T) {
	before, large := largeLent.Load(), int32(0)
	var held []*buffer
	for range 2 * maxLarge {
		if held = append(held, borrow(true)); len(held[len(held)-1].sealed) > maxBox {
			large++
		}
	}
	for _, b := range held {
		b.giveBack()
	}
	if before+large != maxLarge || largeLent.Load() != before {
		t.Errorf("%d were large, and %d are still lent", large, largeLent.Load())
	}
}
