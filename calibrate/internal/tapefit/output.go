package tapefit

import (
	"math"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/surface"
)

func (p *problem) output(outliers []bool) Output {
	out := Output{Converged: p.converged, Slices: make([]Slice, len(p.in.Times)), Bands: p.bands()}
	for series, forward := range p.market.forwards {
		out.Slices[series].Forward = forward
	}
	var total, used float64
	for i, o := range p.points[:len(outliers)] {
		trade := TradeFit{Fitted: math.Exp(p.logVol(p.x, o, nil)), Outlier: outliers[i]}
		if !trade.Outlier {
			trade.Weight = o.weight * o.weight
			total, used = total+trade.Weight, used+1
			if o.Date == p.in.Date && math.Abs(math.Log(o.Forward/p.market.forwards[o.Series])) < strayReference {
				out.Slices[o.Series].Forward = o.Forward // the day's last reference needs no estimate
			}
		}
		out.Trades = append(out.Trades, trade)
	}
	for i := range out.Trades {
		out.Trades[i].Weight *= used / total
	}

	nodes, forwards := make([]node, len(p.live)), make([]float64, len(p.live))
	for i, o := range p.live {
		nodes[i], forwards[i] = p.locate(p.x, o), out.Slices[o.Series].Forward
	}
	var named [][]fit.Parameter
	out.Shape, named = p.in.Family.finish(nodes, forwards, p.in.IgnoreCalendar)
	for i, o := range p.live {
		out.Slices[o.Series].Parameters = named[i]
	}
	out.Parameters = []fit.Parameter{
		{Name: "trade_noise", Value: p.noise, StdErr: math.NaN()},
		p.parameter("level_decay", decayAt),
		p.parameter("level_per_return", leverageAt),
	}
	return out
}

func (p *problem) parameter(name string, j int) fit.Parameter {
	gradient := make([]float64, len(p.x))
	gradient[j] = 1
	return fit.Parameter{Name: name, Value: p.x[j], StdErr: p.stdErr(gradient)}
}

// bands gives the standard error of each expiry's vols. To the doubt about the
// parameters it adds a trade's own noise, since much of that is not chance but
// the market departing from the model's form.
func (p *problem) bands() *surface.Bands {
	const widest = 1 // in log vol; stands in where the equations are singular
	bands := &surface.Bands{}
	for percent := 30.0; percent <= 300; {
		bands.Moneyness = append(bands.Moneyness, percent/100)
		if percent >= 70 && percent < 130 {
			percent += 2.5
		} else {
			percent += 10
		}
	}
	gradient := make([]float64, len(p.x))
	for _, expiry := range p.live {
		o := *expiry
		deviation := math.Exp(p.logVol(p.x, &o, nil)) * math.Sqrt(o.T)
		row := make([]float64, len(bands.Moneyness))
		for i, moneyness := range bands.Moneyness {
			o.K = math.Log(moneyness)
			vol := math.Exp(p.logVol(p.x, &o, gradient))
			doubt := math.Hypot(p.stdErr(gradient), p.noise*p.wing(o.K/deviation))
			if !(doubt < widest) {
				doubt = widest
			}
			row[i] = vol * doubt
		}
		bands.T, bands.StdErr = append(bands.T, o.T), append(bands.StdErr, row)
	}
	return bands
}
