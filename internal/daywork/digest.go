package daywork

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash"
	"math"
	"reflect"
	"slices"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
)

// digest sums up what one file holds for one day, however it was cut in pieces.
// Line numbers are left out, so that rows added for one day change no other.
type digest struct {
	rows          hash.Hash
	read, skipped int
	market        string
	synthetic     bool
}

func (d *digest) add(p Piece) {
	if d.rows == nil {
		d.rows = sha256.New()
	}
	var encoded []byte
	var q datasets.Quote // outside the loop, since reflection puts it on the heap
	for _, q = range p.Quotes.Rows {
		q.Row = 0
		encoded = appendFields(encoded[:0], reflect.ValueOf(&q).Elem())
		d.rows.Write(encoded)
	}
	d.read, d.skipped = d.read+p.Own, d.skipped+len(p.Quotes.Skipped)
	d.market, d.synthetic = p.Quotes.Market, p.Quotes.Synthetic
}

func (d *digest) sum() string {
	return hashOf(fmt.Appendf(d.rows.Sum(nil), "%d %s %t", d.skipped, d.market, d.synthetic))
}

// appendFields goes by reflection so that a field added to Quote counts too.
func appendFields(b []byte, record reflect.Value) []byte {
	for i := range record.NumField() {
		switch field := record.Field(i); {
		case field.CanFloat():
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(field.Float()))
		case field.CanInt():
			b = binary.AppendVarint(b, field.Int())
		case field.Kind() == reflect.String:
			b = append(append(b, field.String()...), 0)
		default:
			b = fmt.Append(b, field.Interface())
		}
	}
	return b
}

func hashOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// Fingerprint identifies a day's settings and the digests of its rows in each
// file. A day is fitted again only when it changes.
func (s Settings) Fingerprint(date datasets.Date, digests []string) (string, error) {
	var curve datasets.ZeroCurve
	if s.ZeroCurve != nil {
		curve, _ = s.ZeroCurve.On(date) // the fit tells of a date that has none
	}
	s.Fit.Underlying, s.Fit.Date = "", 0 // the day's key decides them
	if s.Fit.Model = cmp.Or(s.Fit.Model, calibrate.Auto); s.Fit.Rows != calibrate.AsTrades {
		s.Fit.Tape = calibrate.TapeOptions{}
	}
	content, err := json.Marshal([]any{s.Fit, s.Markets, s.ZeroCurve != nil, curve.Rows, slices.Sorted(slices.Values(digests))})
	return hashOf(content), err
}
