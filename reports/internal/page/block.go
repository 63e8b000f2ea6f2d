package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/skewline/skewline/internal/table"
	"github.com/skewline/skewline/reports/internal/chart"
)

// A Block is a Text, a List, a Table, a Figure, Figures or a Gallery. A nil or
// empty one is left out.
type Block interface{ view() (view, error) }

// view is a block ready for the template. One of its parts is set.
type view struct {
	Text    string
	List    []string
	Table   *tableView
	Figures []figureView
	Class   string // of the figures' grid
}

func (v view) empty() bool {
	return v.Text == "" && len(v.List) == 0 && v.Table == nil && len(v.Figures) == 0
}

// Text is a paragraph.
type Text string

// Textf formats a paragraph.
func Textf(format string, args ...any) Text { return Text(fmt.Sprintf(format, args...)) }

func (t Text) view() (view, error) { return view{Text: string(t)}, nil }

// List is a bulleted list.
type List []string

func (l List) view() (view, error) { return view{List: l}, nil }

// defaultLimit keeps a report readable whatever the input's size.
const defaultLimit = 400

// Table shows rows. Columns with no value in any row are left out.
type Table struct {
	Title, Caption string
	Rows           any      // a slice of tagged structs, or a table.Table
	Columns        []string // the json names to show, in order; nil shows all
	Limit          int      // rows shown, 400 by default; the table says if there are more
	Folded         bool     // on screen, opens at a click on its title
}

type tableView struct {
	Title, Caption string
	Folded         bool
	Head           []cell
	Body           [][]cell
	Total          int
}

type cell struct{ Text, Class string }

// longText is the length from which a cell's text may wrap.
const longText = 24

func (t Table) view() (view, error) {
	if t.Rows == nil {
		return view{}, nil
	}
	rows := table.Of(t.Rows)
	if rows.Len == 0 {
		return view{}, nil
	}
	if t.Columns != nil {
		rows = rows.Select(t.Columns...)
	}
	out := tableView{Title: t.Title, Caption: t.Caption, Folded: t.Folded, Total: rows.Len}
	rows.Len = min(rows.Len, cmp.Or(t.Limit, defaultLimit))
	rows = rows.WithoutEmpty()
	classes := make([]string, len(rows.Columns))
	for i, column := range rows.Columns {
		if !column.Numeric() {
			classes[i] = "t"
		}
		out.Head = append(out.Head, cell{heading(column.Title()), classes[i]})
	}
	for _, row := range rows.Formatted() {
		cells := make([]cell, len(row))
		for i, text := range row {
			if cells[i] = (cell{text, classes[i]}); len(text) >= longText {
				cells[i].Class += " long"
			}
		}
		out.Body = append(out.Body, cells)
	}
	return view{Table: &out}, nil
}

// heading puts the abbreviations in a column's title in capitals.
func heading(title string) string {
	words := strings.Split(title, " ")
	for i, word := range words {
		if slices.Contains([]string{"atm", "rmse", "savi", "vix", "vsr", "rpve", "pc1", "pc2", "pc3"}, word) {
			words[i] = strings.ToUpper(word)
		}
	}
	return strings.Join(words, " ")
}

// Figure is a drawing with its words. As a block of its own it spans the page.
type Figure struct {
	Title, Caption string
	Chart          chart.Drawing
}

// Figures stand two abreast where there is room.
type Figures []Figure

// Gallery holds many small figures of one kind, three abreast.
type Gallery []Figure

type figureView struct {
	Title, Caption string
	chart.Picture
	Narrow chart.Picture // a wide figure, drawn again for a phone
}

// Sizes at which figures are drawn, in pixels. The page scales them a little.
const (
	wideWidth, wideHeight   = 860, 290
	halfWidth, halfHeight   = 410, 265
	smallWidth, smallHeight = 300, 165
)

func (f Figure) view() (view, error) {
	wide, err := drawAll([]Figure{f}, "wide", wideWidth, wideHeight)
	if err == nil && !wide.empty() {
		wide.Figures[0].Narrow, err = f.Chart.Draw(halfWidth, halfHeight)
	}
	return wide, err
}

func (f Figures) view() (view, error) { return drawAll(f, "half", halfWidth, halfHeight) }

func (g Gallery) view() (view, error) { return drawAll(g, "small", smallWidth, smallHeight) }

func drawAll(figures []Figure, class string, width, height float64) (view, error) {
	v := view{Class: class}
	for _, f := range figures {
		if f.Chart == nil {
			continue
		}
		picture, err := f.Chart.Draw(width, height)
		if err != nil {
			return view{}, fmt.Errorf("figure %q: %w", f.Title, err)
		}
		v.Figures = append(v.Figures, figureView{Title: f.Title, Caption: f.Caption, Picture: picture})
	}
	return v, nil
}
