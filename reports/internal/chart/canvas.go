package chart

import (
	"fmt"
	"html/template"
	"image"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// unitsPerPixel lets coordinates be written as whole numbers.
const unitsPerPixel = 10

// canvas is a vg.Canvas for inline SVG. It writes relative whole-number
// coordinates, which makes a smile several times smaller than vgsvg does.
// It draws straight segments and text, which is all that this package needs.
type canvas struct {
	width, height float64
	body          strings.Builder
	pen
	saved []pen
}

type pen struct {
	color  color.Color // nil draws nothing
	weight vg.Length
	dashes []vg.Length
	origin complex128
	turn   complex128 // rotation and scale
}

func newCanvas(width, height float64) *canvas {
	return &canvas{width: width, height: height, pen: pen{turn: 1}}
}

// area returns the whole canvas, less room for strokes on its edge.
func (c *canvas) area() draw.Canvas {
	return draw.Crop(draw.NewCanvas(c, vg.Length(c.width), vg.Length(c.height)), 1, -6, 1, -4)
}

func (c *canvas) svg() template.HTML {
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %.0f %.0f" font-size="%d" fill="none" `+
		`stroke-linecap="round" stroke-linejoin="round">%s</svg>`,
		c.width*unitsPerPixel, c.height*unitsPerPixel, fontSize*unitsPerPixel, c.body.String()))
}

func (c *canvas) SetLineWidth(w vg.Length)               { c.weight = w }
func (c *canvas) SetLineDash(d []vg.Length, _ vg.Length) { c.dashes = d }
func (c *canvas) SetColor(to color.Color)                { c.color = to }
func (c *canvas) Rotate(angle float64)                   { c.turn *= complex(math.Cos(angle), math.Sin(angle)) }
func (c *canvas) Translate(by vg.Point)                  { c.origin = c.place(by) }
func (c *canvas) Scale(x, _ float64)                     { c.turn *= complex(x, 0) }
func (c *canvas) Push()                                  { c.saved = append(c.saved, c.pen) }
func (c *canvas) DrawImage(vg.Rectangle, image.Image)    {}

func (c *canvas) Pop() {
	last := len(c.saved) - 1
	c.pen, c.saved = c.saved[last], c.saved[:last]
}

func (c *canvas) place(p vg.Point) complex128 {
	return c.origin + c.turn*complex(float64(p.X), float64(p.Y))
}

func (c *canvas) units(p vg.Point) (x, y int) {
	at := c.place(p)
	return int(math.Round(real(at) * unitsPerPixel)), int(math.Round((c.height - imag(at)) * unitsPerPixel))
}

// paint returns the attributes that set a fill or a stroke to the pen's colour.
func (c *canvas) paint(what string) string {
	rgba, _ := color.NRGBAModel.Convert(c.color).(color.NRGBA)
	attributes := fmt.Sprintf(`%s="#%02x%02x%02x"`, what, rgba.R, rgba.G, rgba.B)
	if rgba.A < math.MaxUint8 {
		attributes += fmt.Sprintf(` %s-opacity="%.2f"`, what, float64(rgba.A)/math.MaxUint8)
	}
	return attributes
}

func (c *canvas) Stroke(path vg.Path) {
	if c.weight <= 0 || c.color == nil {
		return
	}
	attributes := fmt.Sprintf(`%s stroke-width="%.0f"`, c.paint("stroke"), c.weight*unitsPerPixel)
	if len(c.dashes) == 2 {
		attributes += fmt.Sprintf(` stroke-dasharray="%.0f %.0f"`, c.dashes[0]*unitsPerPixel, c.dashes[1]*unitsPerPixel)
	}
	c.path(path, attributes)
}

func (c *canvas) Fill(path vg.Path) {
	if c.color != nil {
		c.path(path, c.paint("fill"))
	}
}

func (c *canvas) path(path vg.Path, attributes string) {
	if len(path) == 0 {
		return
	}
	c.body.WriteString(`<path d="`)
	var x, y, startX, startY int
	for _, step := range path {
		toX, toY := c.units(step.Pos)
		switch {
		case step.Type == vg.CloseComp:
			c.body.WriteByte('z')
			toX, toY = startX, startY
		case step.Type == vg.MoveComp:
			fmt.Fprintf(&c.body, "m%d %d", toX-x, toY-y)
			startX, startY = toX, toY
		case toY == y:
			fmt.Fprintf(&c.body, "h%d", toX-x)
		case toX == x:
			fmt.Fprintf(&c.body, "v%d", toY-y)
		default:
			fmt.Fprintf(&c.body, "l%d %d", toX-x, toY-y)
		}
		x, y = toX, toY
	}
	fmt.Fprintf(&c.body, `" %s/>`, attributes)
}

func (c *canvas) FillString(_ font.Face, at vg.Point, text string) {
	if c.color == nil {
		return
	}
	x, y := c.units(at)
	fmt.Fprintf(&c.body, `<text x="%d" y="%d" %s`, x, y, c.paint("fill"))
	if degrees := math.Round(math.Atan2(imag(c.turn), real(c.turn)) * 180 / math.Pi); degrees != 0 {
		fmt.Fprintf(&c.body, ` transform="rotate(%.0f %d %d)"`, -degrees, x, y)
	}
	fmt.Fprintf(&c.body, ">%s</text>", template.HTMLEscapeString(text))
}
