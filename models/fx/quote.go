package fx

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/models/black"
)

// Quote is one tenor's smile as the currency market states it.
type Quote struct {
	Forward         Forward
	ATM             float64 // the at-the-money vol
	Wings           []Wing  // one or two, usually at 25 and 10 delta
	DeltaConvention DeltaConvention
	ATMConvention   ATMConvention
}

// Wing is the pair of quotes at one delta.
type Wing struct {
	Delta        float64 // 0.25 for 25 delta
	RiskReversal float64 // the call's vol less the put's
	// Butterfly is the mean of those two vols less the at-the-money vol, unless MarketStrangle is set. Then
	// it is the brokers' quote: added to the at-the-money vol, it gives one vol that fixes both strikes of a
	// strangle and its premium, and the smile has to give that strangle the same premium.
	Butterfly      float64
	MarketStrangle bool
}

// Pillar is a strike whose vol a quote fixes.
type Pillar struct {
	Delta       float64 // negative for a put, and zero at the money
	Strike, Vol float64
}

// butterflies lists the wings' butterflies as they are quoted.
func (q Quote) butterflies() []float64 {
	butterflies := make([]float64, len(q.Wings))
	for i, wing := range q.Wings {
		butterflies[i] = wing.Butterfly
	}
	return butterflies
}

// pillarsAt is [Quote.Pillars] with a smile butterfly given for each wing in place of the quoted one.
func (q Quote) pillarsAt(butterflies []float64) ([]Pillar, error) {
	atm, err := q.Forward.ATMStrike(q.ATMConvention, q.DeltaConvention, q.ATM)
	if err != nil {
		return nil, err
	}
	pillars := []Pillar{{Strike: atm, Vol: q.ATM}}
	for i, wing := range q.Wings {
		if !(wing.Delta > 0 && wing.Delta < 0.5) {
			return nil, fmt.Errorf("a wing's delta is %v; it must lie between 0 and 0.5", wing.Delta)
		}
		for _, side := range []black.Type{black.Put, black.Call} {
			p := Pillar{Delta: float64(side) * wing.Delta, Vol: q.ATM + butterflies[i] + float64(side)*wing.RiskReversal/2}
			if !positive(p.Vol) {
				return nil, fmt.Errorf("the risk reversal %.4g and butterfly %.4g leave the %.4g-delta %v a vol of %.4g%%; "+
					"check their units", 100*wing.RiskReversal, 100*wing.Butterfly, 100*wing.Delta, side, 100*p.Vol)
			}
			if p.Strike, err = q.Forward.Strike(q.DeltaConvention, p.Delta, p.Vol); err != nil {
				return nil, err
			}
			pillars = append(pillars, p)
		}
	}
	// Puts from the smallest delta, then the money, then calls to the smallest.
	place := func(p Pillar) float64 { return p.Delta / (p.Delta*p.Delta + math.SmallestNonzeroFloat64) }
	slices.SortFunc(pillars, func(a, b Pillar) int { return cmp.Compare(place(a), place(b)) })
	for i := 1; i < len(pillars); i++ {
		if a, b := pillars[i-1], pillars[i]; a.Strike >= b.Strike {
			return nil, fmt.Errorf("the strikes are out of order: %.6g for %v, then %.6g for %v; check the conventions",
				a.Strike, a, b.Strike, b)
		}
	}
	return pillars, nil
}

// String names the pillar, as in "25-delta put".
func (p Pillar) String() string {
	if p.Delta == 0 {
		return "at the money"
	}
	return fmt.Sprintf("%.4g-delta %v", 100*math.Abs(p.Delta), black.Type(math.Copysign(1, p.Delta)))
}

// Smile is the vanna-volga smile that gives the quote back.
func (q Quote) Smile() (VannaVolga, error) {
	pillars, err := q.Pillars()
	if err != nil {
		return VannaVolga{}, err
	}
	return q.smileThrough(pillars)
}

func (q Quote) smileThrough(pillars []Pillar) (VannaVolga, error) {
	k, totalVol := make([]float64, len(pillars)), make([]float64, len(pillars))
	for i, p := range pillars {
		k[i], totalVol[i] = math.Log(p.Strike/q.Forward.Price), p.Vol*math.Sqrt(q.Forward.T)
	}
	return NewVannaVolga(k, totalVol)
}

func (q Quote) volOf(smile VannaVolga) func(strike float64) float64 {
	return func(strike float64) float64 {
		return math.Sqrt(smile.TotalVariance(math.Log(strike/q.Forward.Price)) / q.Forward.T)
	}
}

// ReadOff returns the quote with the values that a smile gives it, under the same conventions. The
// at-the-money vol and the market strangles are read at the quoted contracts' strikes, and the rest at the
// strikes that have their deltas on the smile.
func (q Quote) ReadOff(vol func(strike float64) float64) (Quote, error) {
	strike, err := q.Forward.ATMStrike(q.ATMConvention, q.DeltaConvention, q.ATM)
	if err != nil {
		return Quote{}, err
	}
	read := q
	read.ATM, read.Wings = vol(strike), slices.Clone(q.Wings)
	for i, wing := range q.Wings {
		call, err := q.Forward.smileStrike(q.DeltaConvention, wing.Delta, vol)
		if err != nil {
			return Quote{}, err
		}
		put, err := q.Forward.smileStrike(q.DeltaConvention, -wing.Delta, vol)
		if err != nil {
			return Quote{}, err
		}
		read.Wings[i].RiskReversal = vol(call) - vol(put)
		read.Wings[i].Butterfly = (vol(call)+vol(put))/2 - read.ATM
		if wing.MarketStrangle {
			if read.Wings[i].Butterfly, err = q.marketStrangle(wing, vol); err != nil {
				return Quote{}, err
			}
		}
	}
	return read, nil
}
