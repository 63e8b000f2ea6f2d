package dvf

import (
	"errors"
	"fmt"
	"math"
	"sort"
)

// Surface is the polynomial of Dumas, Fleming and Whaley in strike K and time t:
//
//	vol = A[0] + A[1]·K + A[2]·K² + A[3]·t + A[4]·t² + A[5]·K·t
//
// Their model 0 has A[0] alone, model 1 the first three terms, model 2 all but
// A[4], and model 3 all six.
//
// The polynomial holds over the Ranges, at least one, in rising order of T, and
// between them. Outside in strike it has the wings of a Smile; outside in time
// the vol at each moneyness is held.
type Surface struct {
	A      [6]float64 `json:"a"`
	Ranges []Range    `json:"ranges"`
}

// Range is an expiry's forward and its span of moneyness.
type Range struct {
	T       float64 `json:"t"`
	Forward float64 `json:"forward"`
	Low     float64 `json:"low"`
	High    float64 `json:"high"`
}

// TotalVariance returns vol² × t at time t and log-moneyness k.
func (s Surface) TotalVariance(t, k float64) float64 {
	smile := s.Smile(t)
	return smile.TotalVariance(k) * t / smile.T
}

// Smile returns the quadratic at time t, or at the nearer end of the Ranges if t
// lies outside them.
func (s Surface) Smile(t float64) Smile {
	r := s.rangeAt(t)
	return Smile{
		Beta0: s.A[0] + r.T*(s.A[3]+r.T*s.A[4]),
		Beta1: (s.A[1] + s.A[5]*r.T) * r.Forward,
		Beta2: s.A[2] * r.Forward * r.Forward,
		Low:   r.Low, High: r.High, T: r.T,
	}
}

// Validate says what, if anything, is wrong with the Ranges or keeps the vol from
// being positive over them.
func (s Surface) Validate() error {
	if len(s.Ranges) == 0 {
		return errors.New("dvf: the surface has no ranges")
	}
	var last float64
	for _, r := range s.Ranges {
		if !(r.T > last && r.Forward > 0) {
			return fmt.Errorf("dvf %+v: t must be positive and rising, and the forward positive", r)
		}
		if err := s.Smile(r.T).Validate(); err != nil {
			return err
		}
		last = r.T
	}
	return nil
}

func (s Surface) rangeAt(t float64) Range {
	next := sort.Search(len(s.Ranges), func(i int) bool { return s.Ranges[i].T >= t })
	switch {
	case len(s.Ranges) == 0:
		return Range{T: math.NaN()}
	case next == 0:
		return s.Ranges[0]
	case next == len(s.Ranges):
		return s.Ranges[next-1]
	}
	from, to := s.Ranges[next-1], s.Ranges[next]
	share := (t - from.T) / (to.T - from.T)
	return Range{
		T:       t,
		Forward: from.Forward * math.Pow(to.Forward/from.Forward, share),
		Low:     (1-share)*from.Low + share*to.Low,
		High:    (1-share)*from.High + share*to.High,
	}
}
