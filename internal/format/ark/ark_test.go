package ark_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/formattest"
)

func TestConformance(t *testing.T) {
	formattest.Cases(t, ark.Format, "../../../testdata/conformance/ark")
}
