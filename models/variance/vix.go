package variance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/models/black"
)

// A Quote is an option's bid and ask. Zero means that there is none.
type Quote struct{ Strike, Bid, Ask float64 }

func (q Quote) mid() float64   { return (q.Bid + q.Ask) / 2 }
func (q Quote) twoSided() bool { return q.Bid > 0 && q.Ask >= q.Bid }

// A Chain is one expiry's quotes, in any order, as Cboe's VIX method needs them.
type Chain struct {
	T           float64 // in years
	Rate        float64 // continuously compounded
	Calls, Puts []Quote
}

// A Term is one expiry's variance by Cboe's method, with the evidence of
// whether its quotes were enough.
type Term struct {
	Variance  float64
	Forward   float64
	ATMStrike float64 // the last strike not above the forward
	Strikes   []float64
	// Unusable counts the options passed over for a bid with no ask, or above it.
	Unusable int
	// MissingBelow and MissingAbove estimate the variance beyond the first and
	// last of Strikes, were the vol to stay at that of the bid there. The true
	// figure is usually larger.
	MissingBelow, MissingAbove float64
	// GapError estimates the size of the error from the spacing of Strikes.
	GapError float64
}

// Variance applies the method of Cboe's VIX white paper. The forward comes from
// the strike where call and put are closest in price. From there each wing takes
// every option that has a bid, until two in a row have none.
func (c Chain) Variance() (Term, error) {
	if err := requirePositive("the time to expiry", c.T); err != nil {
		return Term{}, err
	}
	calls, callErr := byStrike(c.Calls, "call")
	puts, putErr := byStrike(c.Puts, "put")
	if err := errors.Join(callErr, putErr); err != nil {
		return Term{}, err
	}
	growth := math.Exp(c.Rate * c.T)
	forward, atm, err := centre(calls, puts, growth)
	if err != nil {
		return Term{}, err
	}
	slices.Reverse(puts)
	below, badPuts := wing(puts, func(strike float64) bool { return strike < atm.Strike })
	above, badCalls := wing(calls, func(strike float64) bool { return strike > atm.Strike })
	if len(below) == 0 || len(above) == 0 {
		return Term{}, fmt.Errorf("quotes are missing: %d puts below and %d calls above the strike %g have bids before two in a row have none",
			len(below), len(above), atm.Strike)
	}
	slices.Reverse(below)
	used := slices.Concat(below, []Quote{atm}, above)

	term := Term{Forward: forward, ATMStrike: atm.Strike, Unusable: badPuts + badCalls}
	for _, q := range used {
		term.Strikes = append(term.Strikes, q.Strike)
	}
	term.Variance = cboeSum(term, c.T, func(i int) float64 { return growth * used[i].mid() })
	if !(term.Variance > 0) || math.IsInf(term.Variance, 0) {
		return Term{}, fmt.Errorf("strikes are missing near the forward %g: the nearest below it is %g, and no positive variance results",
			forward, atm.Strike)
	}
	return term, term.diagnose(c.T, growth*used[0].Bid, growth*used[len(used)-1].Bid)
}

// cboeSum is the white paper's formula, given the undiscounted price at each strike.
func cboeSum(term Term, t float64, price func(i int) float64) float64 {
	var sum float64
	for i, strike := range term.Strikes {
		lower, upper := max(i-1, 0), min(i+1, len(term.Strikes)-1)
		width := (term.Strikes[upper] - term.Strikes[lower]) / float64(upper-lower)
		sum += width / (strike * strike) * price(i)
	}
	offset := term.Forward/term.ATMStrike - 1
	return (2*sum - offset*offset) / t
}

func byStrike(quotes []Quote, kind string) ([]Quote, error) {
	sorted := slices.SortedFunc(slices.Values(quotes), func(a, b Quote) int { return cmp.Compare(a.Strike, b.Strike) })
	sorted = slices.Compact(sorted)
	for i, q := range sorted {
		if err := requirePositive("a "+kind+"'s strike", q.Strike); err != nil {
			return nil, err
		}
		if i > 0 && q.Strike == sorted[i-1].Strike {
			return nil, fmt.Errorf("the %g %s has two different quotes; keep one", q.Strike, kind)
		}
	}
	return sorted, nil
}

// centre returns the forward, and the average of the call and the put at the
// last strike not above it where both are quoted.
func centre(calls, puts []Quote, growth float64) (forward float64, atm Quote, err error) {
	var averages []Quote
	closest := math.Inf(1)
	for _, call := range calls {
		i, found := slices.BinarySearchFunc(puts, call.Strike, func(q Quote, strike float64) int { return cmp.Compare(q.Strike, strike) })
		if !found || !call.twoSided() || !puts[i].twoSided() {
			continue
		}
		averages = append(averages, Quote{call.Strike, (call.Bid + puts[i].Bid) / 2, (call.Ask + puts[i].Ask) / 2})
		if gap := call.mid() - puts[i].mid(); math.Abs(gap) < closest {
			closest, forward = math.Abs(gap), call.Strike+growth*gap
		}
	}
	if len(averages) == 0 {
		return 0, Quote{}, errors.New("quotes are missing: no strike has a bid and an ask for both the call and the put, so there is no forward")
	}
	for _, q := range slices.Backward(averages) {
		if q.Strike <= forward {
			return forward, q, nil
		}
	}
	return 0, Quote{}, fmt.Errorf("quotes are missing: no strike below the forward %g has both its call and its put quoted", forward)
}

// wing walks quotes, which run away from the money, until two zero bids in a row.
func wing(quotes []Quote, outOfMoney func(strike float64) bool) (used []Quote, unusable int) {
	zeroBids := 0
	for _, q := range quotes {
		switch {
		case !outOfMoney(q.Strike):
		case q.Bid <= 0:
			if zeroBids++; zeroBids == 2 {
				return used, unusable
			}
		case q.twoSided():
			zeroBids, used = 0, append(used, q)
		default:
			zeroBids = 0
			unusable++
		}
	}
	return used, unusable
}

// diagnose estimates what the strikes leave out, from the undiscounted bids
// of the outermost put and call. Asks out there can be anything.
func (term *Term) diagnose(t, putPrice, callPrice float64) (err error) {
	n := len(term.Strikes)
	put := black.Option{Type: black.Put, Forward: term.Forward, Strike: term.Strikes[0], T: t}
	call := black.Option{Type: black.Call, Forward: term.Forward, Strike: term.Strikes[n-1], T: t}
	if call.Strike < term.Forward {
		return fmt.Errorf("quotes are missing: no call above the forward %g has a bid", term.Forward)
	}
	// The sum reaches half a gap past its outermost strikes.
	low := math.Log(max(put.Strike/2, put.Strike-(term.Strikes[1]-put.Strike)/2) / term.Forward)
	high := math.Log((call.Strike + (call.Strike-term.Strikes[n-2])/2) / term.Forward)
	if term.MissingBelow, err = beyond(low, put, putPrice); err != nil {
		return err
	}
	if term.MissingAbove, err = beyond(high, call, callPrice); err != nil {
		return err
	}
	// On a flat smile the right answer is known, so the formula's error on these strikes shows.
	vol := math.Sqrt(term.Variance)
	summed := cboeSum(*term, t, func(i int) float64 {
		put.Strike = term.Strikes[i]
		callShare := (1 + float64(cmp.Compare(put.Strike, term.ATMStrike))) / 2
		return max(0, put.Price(vol)+callShare*(term.Forward-put.Strike))
	})
	exact, err := integrate(flat(vol), t, low, high)
	term.GapError = math.Abs(summed - exact)
	return err
}

// beyond returns the variance that lies past log-moneyness k, at an option's vol.
func beyond(k float64, o black.Option, price float64) (float64, error) {
	vol, err := o.ImpliedVol(price)
	if err != nil {
		return 0, fmt.Errorf("the outermost quote, at strike %g: %w", o.Strike, err)
	}
	inside, err := integrate(flat(vol), o.T, min(k, 0), max(k, 0))
	if err != nil {
		return 0, err
	}
	side := math.Copysign(math.Inf(1), k)
	whole, err := integrate(flat(vol), o.T, min(side, 0), max(side, 0))
	return max(0, whole-inside), err
}

// flat is a Surface with one vol.
type flat float64

func (f flat) Vol(_, _ float64) (float64, error) { return float64(f), nil }
func (flat) Forward(float64) float64             { return 1 }
