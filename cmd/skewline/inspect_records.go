package main

import (
	"cmp"
	"math"

	"github.com/skewline/skewline/datasets"
)

// read reads the file as its kind, and returns a function that gives its
// records as a table. A file of no known kind is read as quotes, whose reader
// says what it lacks.
func (s *inspection) read(a *app, in *inputFlags, path string) (func() any, error) {
	switch s.Kind {
	case datasets.SkewFile:
		skew, err := readFile(a, in, datasets.ReadSkew, path)
		return s.ofSkew(skew), err
	case datasets.ClosesFile:
		closes, err := readFile(a, in, datasets.ReadCloses, path)
		return s.ofCloses(closes), err
	case datasets.PointsFile:
		points, err := readFile(a, in, datasets.ReadPoints, path)
		return s.ofPoints(points), err
	case datasets.ZeroCurveFile:
		curve, err := readFile(a, in, datasets.ReadZeroCurve, path)
		return s.ofCurve(curve), err
	}
	quotes, err := a.readQuotes(in, path)
	return s.ofQuotes(quotes), err
}

// orAbsent turns an input record's zero into a result's NaN.
func orAbsent(x float64) float64 { return cmp.Or(x, math.NaN()) }

// converted returns a function that gives a row for each record.
func converted[Record, Row any](records []Record, convert func(Record) Row) func() any {
	return func() any {
		rows := make([]Row, len(records))
		for i, record := range records {
			rows[i] = convert(record)
		}
		return rows
	}
}

func (s *inspection) ofQuotes(quotes datasets.Quotes) func() any {
	type row struct {
		Date       datasets.Date       `json:"date"`
		Time       string              `json:"time"`
		Underlying string              `json:"underlying"`
		Root       string              `json:"root"`
		Expiry     datasets.Date       `json:"expiry"`
		T          float64             `json:"t"`
		Strike     float64             `json:"strike"`
		Type       datasets.OptionType `json:"type"`
		Exercise   datasets.Exercise   `json:"exercise"`
		Bid        float64             `json:"bid"`
		Ask        float64             `json:"ask"`
		Price      float64             `json:"price"`
		Vol        float64             `json:"vol" unit:"percent"`
		BidVol     float64             `json:"bid_vol" unit:"percent"`
		AskVol     float64             `json:"ask_vol" unit:"percent"`
		Forward    float64             `json:"forward"`
		Discount   float64             `json:"discount"`
		Spot       float64             `json:"spot"`
		Contracts  float64             `json:"contracts"`
		Buyer      string              `json:"buyer"`
		Seller     string              `json:"seller"`
	}
	s.origin, s.Market = quotes.Origin, quotes.Market
	for i := range quotes.Rows {
		q := &quotes.Rows[i]
		s.add(q.Date, q.Time, q.Underlying, q.Expiry, q.T)
	}
	return converted(quotes.Rows, func(q datasets.Quote) row {
		return row{
			q.Date, clockText(q.Time), q.Underlying, q.Root, q.Expiry, orAbsent(q.T), q.Strike, q.Type, q.Exercise,
			orAbsent(q.Bid), orAbsent(q.Ask), orAbsent(q.Price), orAbsent(q.Vol), orAbsent(q.BidVol), orAbsent(q.AskVol),
			orAbsent(q.Forward), orAbsent(q.Discount), orAbsent(q.Spot), orAbsent(q.Contracts), q.Buyer, q.Seller,
		}
	})
}

// placeRow is a point of a surface, with a skew's vol there if it has one.
type placeRow struct {
	Underlying string        `json:"underlying"`
	Expiry     datasets.Date `json:"expiry"`
	T          float64       `json:"t"`
	Moneyness  float64       `json:"moneyness" unit:"percent"`
	Strike     float64       `json:"strike"`
	Vol        float64       `json:"vol" unit:"percent"`
	Forward    float64       `json:"forward"`
	ATMVol     float64       `json:"atm_vol" unit:"percent"`
}

func (s *inspection) ofSkew(skew datasets.Skew) func() any {
	s.origin = skew.Origin
	var rows []placeRow
	for _, smile := range skew.Smiles {
		for i, level := range smile.Levels {
			s.add(skew.Date, 0, smile.Underlying, smile.Expiry, smile.T)
			row := placeRow{
				smile.Underlying, smile.Expiry, orAbsent(smile.T), level, math.NaN(),
				smile.Vols[i], orAbsent(smile.Forward), orAbsent(smile.ATMVol),
			}
			if skew.ByStrike {
				row.Moneyness, row.Strike = row.Strike, row.Moneyness
			}
			rows = append(rows, row)
		}
	}
	return func() any { return rows }
}

func (s *inspection) ofPoints(points datasets.Points) func() any {
	s.origin = points.Origin
	for _, p := range points.Rows {
		s.add(0, 0, "", p.Expiry, p.T)
	}
	return converted(points.Rows, func(p datasets.Point) placeRow {
		none := math.NaN()
		return placeRow{"", p.Expiry, orAbsent(p.T), orAbsent(p.Moneyness), orAbsent(p.Strike), none, none, none}
	})
}

func (s *inspection) ofCloses(closes datasets.Closes) func() any {
	type row struct {
		Date  datasets.Date `json:"date"`
		Price float64       `json:"close"`
	}
	s.origin = closes.Origin
	for _, day := range closes.Rows {
		s.add(day.Date, 0, "", 0, 0)
	}
	return converted(closes.Rows, func(day datasets.Close) row { return row{day.Date, day.Price} })
}

func (s *inspection) ofCurve(curve datasets.ZeroCurve) func() any {
	type row struct {
		Date datasets.Date `json:"date"`
		T    float64       `json:"t"`
		Rate float64       `json:"rate" unit:"percent"`
	}
	s.origin = curve.Origin
	for _, point := range curve.Rows {
		s.add(point.Date, 0, "", 0, point.T)
	}
	return converted(curve.Rows, func(point datasets.ZeroRate) row { return row(point) })
}
