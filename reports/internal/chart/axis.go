package chart

import (
	"math"
	"strconv"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/skewline/skewline/internal/civil"
)

// Unit is the way an axis is spaced and labelled.
type Unit int

// The units.
const (
	Number    Unit = iota
	Percent        // 0.25 reads 25%
	VolPoints      // 0.005 reads 0.5
	Date           // float64(datasets.Date)
	Tenor          // years, spaced by their square root, reading 1w, 3m, 2y
	Log            // a positive number, spaced by its logarithm
)

// Axis describes one direction of a drawing.
type Axis struct {
	Label string
	Unit  Unit
	Zero  bool     // the range includes zero
	Names []string // categories at 0, 1, 2, …

	// Min and Max fix the range if Min < Max. Lines are cut at its edge, and
	// points beyond it sit on the edge.
	Min, Max float64
}

const (
	fewestTicks = 3
	fontSize    = 11
	axisHeight  = 36 // tick labels and an axis label
)

// extent is the range of the values that an axis can show.
type extent struct {
	low, high float64
	any       bool
}

func (e *extent) add(a Axis, values ...float64) {
	for _, v := range values {
		switch {
		case !finite(a.spread(v)):
		case e.any:
			e.low, e.high = min(e.low, v), max(e.high, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

// spread maps a value to the scale on which the axis is even.
func (a Axis) spread(v float64) float64 {
	switch a.Unit {
	case Tenor:
		return math.Sqrt(v)
	case Log:
		return math.Log(v)
	}
	return v
}

func (a Axis) unspread(v float64) float64 {
	switch a.Unit {
	case Tenor:
		return max(v, 0) * max(v, 0)
	case Log:
		return math.Exp(v)
	}
	return v
}

// Normalize makes an Axis a plot.Normalizer.
func (a Axis) Normalize(low, high, v float64) float64 {
	return (a.spread(v) - a.spread(low)) / (a.spread(high) - a.spread(low))
}

// flatRange is the relative width under which a range is rounding error.
const flatRange = 1e-9

// limits returns the range to draw: the data's, with a margin at each end.
func (a Axis) limits(data extent, margin float64) extent {
	if a.Min < a.Max && finite(a.spread(a.Min)) && finite(a.Max) {
		return extent{a.Min, a.Max, true}
	}
	if a.Zero {
		data.add(a, 0)
	}
	if !data.any {
		data.add(a, 1)
	}
	low, high := a.spread(data.low), a.spread(data.high)
	pad := margin * (high - low)
	if size := max(math.Abs(low), math.Abs(high)); high-low <= flatRange*max(size, flatRange) {
		pad = max(0.05*size, 0.01)
		if a.Unit == Date {
			pad = 1
		}
	}
	limits := extent{a.unspread(low - pad), a.unspread(high + pad), true}
	if data.low == 0 && data.high > 0 {
		limits.low = 0
	}
	return limits
}

// ticks returns at most about n labelled values within e.
func (a Axis) ticks(e extent, n int) []plot.Tick {
	var ticks []plot.Tick
	switch {
	case a.Names != nil:
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
	case a.Unit == Date:
		if ticks = a.apart(dateTicks(e, n), e, n); len(ticks) < 2 {
			ticks = dateTicks(e, 2*n)
		}
	case a.Unit == Tenor:
		ticks = []plot.Tick{
			{Value: 1.0 / 365, Label: "1d"}, {Value: 7.0 / 365, Label: "1w"}, {Value: 1.0 / 12, Label: "1m"},
			{Value: 2.0 / 12, Label: "2m"}, {Value: 0.25, Label: "3m"}, {Value: 0.5, Label: "6m"},
			{Value: 0.75, Label: "9m"}, {Value: 1, Label: "1y"}, {Value: 1.5, Label: "18m"},
		}
		for _, years := range []int{2, 3, 5, 7, 10, 15, 20, 30, 50} {
			ticks = append(ticks, plot.Tick{Value: float64(years), Label: strconv.Itoa(years) + "y"})
		}
	case a.Unit == Log && e.high > 30*e.low:
		for power := math.Floor(math.Log10(e.low)); power <= math.Log10(e.high); power++ {
			v := math.Pow(10, power)
			ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)})
		}
	}
	if ticks = a.apart(ticks, e, n); len(ticks) < 2 && a.Names == nil && a.Unit != Date {
		ticks = nil
		for more := n; len(ticks) < fewestTicks && more <= 2*n; more++ {
			ticks = a.apart(a.roundTicks(e, more), e, more)
		}
	}
	return ticks
}

// apart keeps the ticks that lie within e and do not crowd the one before.
func (a Axis) apart(ticks []plot.Tick, e extent, n int) []plot.Tick {
	var kept []plot.Tick
	last := math.Inf(-1)
	for _, tick := range ticks {
		at := a.Normalize(e.low, e.high, tick.Value)
		if at >= 0 && at <= 1 && (at-last)*float64(n) >= 0.55 {
			kept, last = append(kept, tick), at
		}
	}
	return kept
}

// roundTicks steps by 1, 2 or 5 times a power of ten.
func (a Axis) roundTicks(e extent, n int) []plot.Tick {
	scale, suffix := 1.0, ""
	switch a.Unit {
	case Percent:
		scale, suffix = 100, "%"
	case VolPoints:
		scale = 100
	case Tenor:
		scale, suffix = 365, "d"
	}
	rough := (e.high - e.low) * scale / float64(n)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple*1.2 >= rough {
			step *= multiple
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+flatRange)))
	var ticks []plot.Tick
	for i := range 2*n + 2 {
		v := (math.Ceil(e.low*scale/step) + float64(i)) * step
		label := strconv.FormatFloat(v, 'f', decimals, 64)
		if len(label) > 10 {
			label = strconv.FormatFloat(v, 'g', 6, 64)
		} else if math.Abs(v) >= 1e4 && decimals == 0 {
			label = message.NewPrinter(language.English).Sprintf("%.0f", v)
		}
		ticks = append(ticks, plot.Tick{Value: v / scale, Label: label + suffix})
	}
	return ticks
}

// dateTicks steps by days, weeks, months or years, as the range allows.
func dateTicks(e extent, n int) []plot.Tick {
	var ticks []plot.Tick
	add := func(d civil.Date, layout string) {
		ticks = append(ticks, plot.Tick{Value: float64(d), Label: d.Time().Format(layout)})
	}
	first, last := civil.Date(math.Ceil(e.low)), civil.Date(e.high)
	rough := (e.high - e.low) / float64(n)
	for _, days := range []int{1, 2, 7, 14} {
		if float64(days) >= rough {
			for d := first; d <= last; d = d.AddDays(days) {
				add(d, "2 Jan")
			}
			return ticks
		}
	}
	months := 1200
	for _, m := range []int{600, 240, 120, 60, 24, 12, 6, 3, 2, 1} {
		if float64(m)*30.5 >= rough {
			months = m
		}
	}
	layout := "Jan 2006"
	if months >= 12 {
		layout = "2006"
	}
	for m := first.Time().Year() * 12 / months * months; m/12 <= last.Time().Year(); m += months {
		add(civil.New(m/12, time.Month(m%12+1), 1), layout)
	}
	return ticks
}

func textStyle(x draw.XAlignment, y draw.YAlignment) text.Style {
	return text.Style{
		Color:   labelColor,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
		XAlign:  x,
		YAlign:  y,
		Handler: plot.DefaultTextHandler,
	}
}

// frame returns an empty plot with styled axes over the given ranges.
func frame(x, y Axis, xs, ys extent, width, height float64) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	across := int(width / 54)
	if x.Unit == Date {
		across = int(width / 80)
	}
	for _, name := range x.Names {
		across = min(across, int(0.5*width/float64(textStyle(0, 0).Width(name)+6)))
	}
	x.style(&p.X, xs, max(across, 2))
	y.style(&p.Y, ys, max(int(height/42), 3, min(len(y.Names), int(height/26))))
	p.Y.Width, p.Y.Tick.Length, p.Y.Tick.Color = 0, 2, nil
	return p
}

func (a Axis) style(axis *plot.Axis, e extent, ticks int) {
	axis.Min, axis.Max, axis.Scale = e.low, e.high, a
	axis.Padding, axis.Color, axis.Width = 0, axisColor, 1
	axis.Label.Text, axis.Label.Padding = a.Label, 4
	axis.Label.TextStyle = textStyle(axis.Label.TextStyle.XAlign, axis.Label.TextStyle.YAlign)
	axis.Tick.Label = textStyle(axis.Tick.Label.XAlign, axis.Tick.Label.YAlign)
	axis.Tick.Color, axis.Tick.Width, axis.Tick.Length = axisColor, 1, vg.Length(4)
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(e, ticks))
}

// gridLines rules the plot at each tick of its Y axis.
type gridLines struct{}

func (gridLines) Plot(c draw.Canvas, p *plot.Plot) {
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		y := c.Y(p.Y.Norm(tick.Value))
		c.StrokeLine2(draw.LineStyle{Color: gridColor, Width: 1}, c.Min.X, y, c.Max.X, y)
	}
}
