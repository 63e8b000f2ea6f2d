package tabular

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

type plainForm int

const (
	notPlain plainForm = iota
	whole
	withPoint
	withDoubtfulPoint // 1.234 is a thousand and more where the decimal mark is a comma
)

// exactDigits is how many decimal digits a float64 always holds exactly.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func isDigit(b byte) bool { return b-'0' <= 9 }

// parsePlain reads digits with at most a minus sign and a decimal point, which
// is nearly every cell, and returns NaN for anything else. The result is
// correctly rounded: it is the quotient of two exact numbers.
func parsePlain(cell string) (float64, plainForm) {
	text := strings.TrimPrefix(cell, "-")
	var mantissa int64
	point, digits := -1, len(text)
	for i := range len(text) {
		if b := text[i]; isDigit(b) {
			mantissa = mantissa*10 + int64(b-'0')
		} else if b == '.' && point < 0 {
			point, digits = i, digits-1
		} else {
			return math.NaN(), notPlain
		}
	}
	form, decimals := whole, 0
	if point >= 0 {
		form, decimals = withPoint, digits-point
		if decimals == 3 && point >= 1 && point <= 3 && text[0] != '0' {
			form = withDoubtfulPoint
		}
	}
	switch {
	case digits == 0:
		return math.NaN(), notPlain
	case digits > exactDigits:
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			return math.NaN(), notPlain
		}
		return value, form
	case len(text) < len(cell):
		mantissa = -mantissa
	}
	return float64(mantissa) / powersOfTen[decimals], form
}

// isBlank reports whether a cell is one of the ways of writing "no value".
func isBlank(cell string) bool {
	if len(cell) > len("#n/a n/a") || cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "#n/a n/a", "<na>", "nan", "nat", "nd", "null", "none":
		return true
	}
	return false
}

// reading is a number as it would be under each decimal mark, NaN where it
// would be malformed.
type reading struct {
	point, comma float64
	percent      bool
}

func (r reading) valid() bool { return !math.IsNaN(r.point) || !math.IsNaN(r.comma) }

func (r reading) doubtful() bool { return r.point < r.comma || r.point > r.comma }

func (r reading) value(comma bool) float64 {
	if math.IsNaN(r.point) || comma && !math.IsNaN(r.comma) {
		return r.comma
	}
	return r.point
}

const currencies = `[$€£¥₹]|US\$|R|Rs\.?|ZAR|USD|EUR|GBP|JPY|INR|CHF`

var (
	currency   = regexp.MustCompile(`(?i)^(` + currencies + `)? ?([-+]?) ?([\d.,][\d.,' ]*?(?:e[-+]?\d+)?) ?(` + currencies + `)?$`)
	typography = strings.NewReplacer("−", "-", "–", "-", "’", "'")
)

// parseNumber reads a number as people and spreadsheets write it.
func parseNumber(cell string) reading {
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' }) {
		cell = typography.Replace(norm.NFKC.String(cell))
	}
	sign := 1.0
	if strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") {
		sign, cell = -1, cell[1:len(cell)-1]
	}
	cell, percent := strings.CutSuffix(cell, "%")
	cell = strings.TrimSpace(cell)
	if strings.HasPrefix(cell, "-") {
		sign, cell = -1, cell[1:]
	} else if strings.HasSuffix(cell, "-") {
		sign, cell = -1, cell[:len(cell)-1]
	}
	if cell == "" || !isDigit(cell[0]) || !isDigit(cell[len(cell)-1]) {
		match := currency.FindStringSubmatch(cell)
		if match == nil {
			return reading{point: math.NaN(), comma: math.NaN()}
		}
		if cell = match[3]; match[2] == "-" && sign < 0 {
			sign = math.NaN()
		} else if match[2] == "-" {
			sign = -1
		}
	}
	return reading{sign * parseMarked(cell, ".", ", '"), sign * parseMarked(cell, ",", ". '"), percent}
}

// parseMarked reads an unsigned number with the given decimal mark and any one
// of the grouping marks. Groups are of three digits, or two as in India.
func parseMarked(text, mark, groupings string) float64 {
	integer, fraction, hasMark := strings.Cut(text, mark)
	if at := strings.IndexAny(integer, groupings); at >= 0 {
		groups := strings.Split(integer, integer[at:at+1])
		if at == 0 || at > 3 || integer[0] == '0' || len(groups[len(groups)-1]) != 3 {
			return math.NaN()
		}
		for _, group := range groups[1:] {
			if len(group) != 2 && len(group) != 3 || strings.ContainsAny(group, "eE") {
				return math.NaN()
			}
		}
		integer = strings.Join(groups, "")
	}
	if text = integer; hasMark {
		text += "." + fraction
	}
	if strings.ContainsAny(text, "_xXpP") {
		return math.NaN()
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// IsNumber reports whether a cell can be read as a number.
func IsNumber(cell string) bool { return parseNumber(cell).valid() }

// FromPercent returns x/100. Where x has few decimals the result is the number
// that moving the point would give, so that 16.1105% and 0.161105 are one value.
func FromPercent(x float64) float64 {
	const scale, exactUpTo = 1e10, 1e5
	if digits := math.Round(x * scale); math.Abs(x) < exactUpTo && digits/scale == x {
		return digits / (100 * scale)
	}
	return x / 100
}

// ParseNumber reads a cell outside the columns, such as one in a title, with
// the table's decimal mark. A percent sign divides it by 100.
func (t *Table) ParseNumber(cell string) (float64, bool) {
	number := parseNumber(trim(cell))
	if number.percent {
		return FromPercent(number.value(t.comma)), number.valid()
	}
	return number.value(t.comma), number.valid()
}

var tenor = regexp.MustCompile(`^(?i)(\d+(?:\.\d+)?) ?(?:(d)(?:ays?)?|(w)(?:k|eeks?)?|(m)(?:o|th|onths?)?|(y)(?:r|ears?)?)$`)

// ParseTenor returns the years in a tenor such as 30D, 2W, 3M or 1Y.
func ParseTenor(cell string) (float64, bool) {
	match := tenor.FindStringSubmatch(cell)
	if match == nil {
		return 0, false
	}
	count, err := strconv.ParseFloat(match[1], 64)
	switch {
	case match[2] != "":
		count /= 365
	case match[3] != "":
		count = count * 7 / 365
	case match[4] != "":
		count /= 12
	}
	return count, err == nil
}

// markEvidence records the decimal marks that cells were seen to need.
type markEvidence struct{ point, comma bool }

func (e markEvidence) decides() bool { return e.point != e.comma }

// settleDecimalMarks reads the cells that were not plain. A cell such as 1,234
// follows the rest of its column, or else the other columns.
func (t *Table) settleDecimalMarks(setting string, separator byte) error {
	var file markEvidence
	readings := make([][]reading, len(t.columns))
	for n, c := range t.columns {
		readings[n] = c.readWaiting()
		c.settled.marks = c.marks
		// Between semicolons, 23.5% may be typed text in a file that writes 43500 as 43.500.
		typed := separator == ';' && slices.ContainsFunc(readings[n], func(r reading) bool { return r.percent })
		file.point, file.comma = file.point || c.marks.point && !typed, file.comma || c.marks.comma
	}
	t.comma = setting == "comma" || setting == "" && file.comma && !file.point
	for n, c := range t.columns {
		comma := t.comma
		if setting == "" && c.marks.decides() {
			comma = c.marks.comma
		} else if setting == "" && !file.decides() {
			if err := t.refuseDoubt(c, readings[n], separator); err != nil {
				return err
			}
		}
		if separator == 0 && setting == "" && comma && c.mayBeTyped() {
			return t.doubt(c, int(c.doubtful[0]), "")
		}
		t.storeWaiting(c, readings[n], comma)
	}
	if file.comma {
		t.note("numbers have a decimal comma")
	}
	return nil
}

func (c *Column) readWaiting() []reading {
	readings := make([]reading, len(c.waiting))
	for n, cell := range c.waiting {
		number := reading{point: math.NaN(), comma: math.NaN()}
		if !isBlank(cell.text) {
			number = parseNumber(cell.text)
		}
		if number.valid() {
			c.marks.point, c.marks.comma = c.marks.point || math.IsNaN(number.comma), c.marks.comma || math.IsNaN(number.point)
		} else if years, isTenor := ParseTenor(cell.text); isTenor && c.Field.Kind == Years {
			number = reading{point: years, comma: years}
		}
		readings[n] = number
	}
	return readings
}

// refuseDoubt stops at a cell whose meaning depends on a decimal mark that
// nothing in the file shows. Commas between cells show it to be a point, and a
// lone point is taken for one unless semicolons suggest otherwise.
func (t *Table) refuseDoubt(c *Column, readings []reading, separator byte) error {
	if separator == ';' && len(c.doubtful) > 0 && !c.marks.point {
		return t.doubt(c, int(c.doubtful[0]), "")
	}
	for n, cell := range c.waiting {
		if readings[n].doubtful() && separator != ',' && (separator == ';' || strings.Contains(cell.text, ",")) {
			return t.doubt(c, cell.index, cell.text)
		}
	}
	return nil
}

// doubt returns the error for a cell with the given text, or for a plain one.
func (t *Table) doubt(c *Column, i int, text string) error {
	return t.Errorf(i, "%s in %s could have a decimal mark or a thousands mark; say which decimal mark the file uses with "+
		"--decimal point or --decimal comma", quote(cmp.Or(text, fmt.Sprintf("%.3f", c.numbers[i]))), c.label)
}

// mayBeTyped reports whether a workbook's cells such as 1.234 could be true
// numbers, although the text around them has decimal commas. One that ends in
// a zero shows them to be text.
func (c *Column) mayBeTyped() bool {
	endsInZero := func(i int32) bool { return math.Mod(math.Round(c.numbers[i]*1000), 10) == 0 }
	return len(c.doubtful) > 0 && !c.marks.point && !slices.ContainsFunc(c.doubtful, endsInZero)
}

func (t *Table) storeWaiting(c *Column, readings []reading, comma bool) {
	if comma && !c.marks.point {
		for _, i := range c.doubtful {
			c.numbers[i] = math.Round(c.numbers[i] * 1000)
		}
	}
	for n, cell := range c.waiting {
		switch number := readings[n]; {
		case isBlank(cell.text):
		case !number.valid():
			t.SetAside(cell.index, "%s in %s is not a number", quote(cell.text), c.label)
		case !number.percent:
			c.numbers[cell.index] = number.value(comma)
		case c.Field.Kind < Vol:
			t.SetAside(cell.index, "%s in %s is a percentage, which the %s cannot be; --map names what a column holds",
				quote(cell.text), c.label, c.Field.Name)
		default:
			if c.signed == nil {
				c.signed = map[int]bool{}
			}
			c.numbers[cell.index], c.signed[cell.index] = FromPercent(number.value(comma)), true
		}
	}
	c.waiting, c.doubtful = nil, nil
}
