package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/models/variance"
)

const (
	components    = 3
	fewestChanges = 5
	steadyChanges = 30   // with fewer, the later components are mostly noise
	quotedShare   = 0.9  // of the days, on which a default strike must be within the quotes
	namingMatch   = 0.7  // the least cosine at which a component takes a shape's name
	stillVol      = 1e-9 // a daily change that is only rounding
)

// PCAOptions choose the slice of the surface whose changes are analysed.
type PCAOptions struct {
	// T is the constant time to expiry in years. The default is 91 days.
	T float64 `json:"t"`
	// Moneyness holds at least three rising points. The default is 80% to 120% in
	// steps of 2.5, less those beyond the quotes on more than a tenth of the days.
	Moneyness []float64 `json:"moneyness"`
	// Floating takes each day's ATM vol off its smile first.
	Floating bool `json:"floating"`
}

// PCA holds the first three principal components of a smile's daily changes.
type PCA struct {
	Underlying string      `json:"underlying"`
	Changes    int         `json:"changes"` // from one session to the next
	Gaps       int         `json:"gaps"`    // changes left out because they span a missing session
	Components []Component `json:"components"`
	Loadings   []Loading   `json:"loadings"`
	Scores     []Score     `json:"scores"`
	Settings   PCAOptions  `json:"settings"` // with the defaults filled in
	Notes      []string    `json:"notes"`
}

// Component is one independent way in which the smile moves.
type Component struct {
	Rank int `json:"component"`
	// Name is level, slope or curvature if the loadings are close to a constant,
	// a line or a parabola, and mixed if not. Match is the cosine with that shape.
	Name            string  `json:"name"`
	Match           float64 `json:"match" unit:"percent"`
	Explained       float64 `json:"explained" unit:"percent"` // share of the variance
	Cumulative      float64 `json:"cumulative" unit:"percent"`
	StdDev          float64 `json:"stdev" unit:"points"` // of its daily score
	SpotCorrelation float64 `json:"spot_correlation" unit:"percent"`
}

// Loading is the weight of one strike in each component. A component has unit length.
type Loading struct {
	Moneyness float64 `json:"moneyness" unit:"percent"`
	PC1       float64 `json:"pc1"`
	PC2       float64 `json:"pc2"`
	PC3       float64 `json:"pc3"`
}

// Score is a day's change, less the mean change, along each component.
type Score struct {
	Date datasets.Date `json:"date"`
	PC1  float64       `json:"pc1" unit:"points"`
	PC2  float64       `json:"pc2" unit:"points"`
	PC3  float64       `json:"pc3" unit:"points"`
}

// Validate returns an error for a setting that no history could make right.
func (o PCAOptions) Validate() error {
	if !(o.T >= 0) || math.IsInf(o.T, 1) {
		return fmt.Errorf("the tenor is %g years; it must be positive", o.T)
	}
	before := 0.0
	for _, m := range o.Moneyness {
		if !(m > before) || len(o.Moneyness) < components {
			return fmt.Errorf("the moneyness is %v; give at least %d positive points in rising order", o.Moneyness, components)
		}
		before = m
	}
	return nil
}

// PCA analyses the covariance of the changes in vol, at fixed moneyness and
// time to expiry, from each session to the next.
func (s Series) PCA(ctx context.Context, options PCAOptions) (*PCA, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	options.T = cmp.Or(options.T, variance.SAVIHorizon)
	p := &PCA{Underlying: s.Underlying, Settings: options}
	var later []int
	for i := range s.Days {
		if s.follows(i) {
			later = append(later, i)
		}
	}
	if p.Changes, p.Gaps = len(later), len(s.Days)-1-len(later); p.Changes < fewestChanges {
		return nil, fmt.Errorf("%s has %d changes from one session to the next, and a PCA needs %d; add more days", s.Underlying, p.Changes, fewestChanges)
	}
	smiles, err := p.readSmiles(ctx, s)
	if err != nil {
		return nil, err
	}
	changes, returns := mat.NewDense(p.Changes, len(p.Settings.Moneyness), nil), make([]float64, p.Changes)
	for row, i := range later {
		floats.SubTo(changes.RawRowView(row), smiles[i].vols, smiles[i-1].vols)
		returns[row] = math.Log(smiles[i].level / smiles[i-1].level)
		p.Scores = append(p.Scores, Score{Date: s.Days[i].Date})
	}
	if p.Changes < steadyChanges {
		p.Notes = append(p.Notes, fmt.Sprintf("%d changes are few: trust only the first component", p.Changes))
	}
	if err := p.decompose(changes, returns); err != nil {
		return nil, err
	}
	return p, nil
}

type smile struct {
	vols   []float64
	quoted []bool
	level  float64 // of the underlying
}

// readSmiles reads each day's smile, and settles the default strikes.
func (p *PCA) readSmiles(ctx context.Context, s Series) ([]smile, error) {
	o := &p.Settings
	given := o.Moneyness != nil
	if !given {
		for permille := 800.0; permille <= 1200; permille += 25 {
			o.Moneyness = append(o.Moneyness, permille/1000)
		}
	}
	smiles := make([]smile, len(s.Days))
	err := parallel.For(ctx, len(smiles), func(i int) (err error) {
		if smiles[i], err = s.smile(s.Days[i].Date, *o); err != nil {
			return fmt.Errorf("%s %s: %w", s.Underlying, s.Days[i].Date, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for j := len(o.Moneyness) - 1; j >= 0; j-- {
		quoted := 0
		for _, day := range smiles {
			if day.quoted[j] {
				quoted++
			}
		}
		switch {
		case float64(quoted) >= quotedShare*float64(len(smiles)):
		case given:
			p.Notes = append(p.Notes, fmt.Sprintf("moneyness %g is extrapolated on %d of %d days", o.Moneyness[j], len(smiles)-quoted, len(smiles)))
		default:
			o.Moneyness = slices.Delete(o.Moneyness, j, j+1)
			for i := range smiles {
				smiles[i].vols = slices.Delete(smiles[i].vols, j, j+1)
			}
		}
	}
	if len(o.Moneyness) < components {
		return nil, fmt.Errorf("at %.0f days the quotes of %s cover too few of the default strikes; choose --days or --moneyness within them",
			365*o.T, s.Underlying)
	}
	return smiles, nil
}

func (s Series) smile(date datasets.Date, o PCAOptions) (smile, error) {
	day, err := s.Surface(date)
	if err != nil {
		return smile{}, err
	}
	read, base := smile{level: day.Forward(0)}, 0.0
	if o.Floating {
		base, err = day.Vol(o.T, 1)
	}
	for _, m := range o.Moneyness {
		vol, failure := day.Vol(o.T, m)
		read.vols, read.quoted = append(read.vols, vol-base), append(read.quoted, !day.Extrapolated(o.T, m))
		err = cmp.Or(err, failure)
	}
	return read, err
}

func (p *PCA) decompose(changes *mat.Dense, returns []float64) error {
	var analysis stat.PC
	if !analysis.PrincipalComponents(changes, nil) {
		return errors.New("the decomposition of the changes did not converge")
	}
	var vectors, scores mat.Dense
	analysis.VectorsTo(&vectors)
	variances := analysis.VarsTo(nil)
	total := floats.Sum(variances)
	if total < stillVol*stillVol {
		return fmt.Errorf("the smile of %s does not change from day to day", p.Underlying)
	}
	scores.Mul(changes, &vectors)
	shapes, cumulative := referenceShapes(p.Settings), 0.0
	var loadings, daily [components][]float64
	for n := range components {
		loadings[n], daily[n] = mat.Col(nil, n, &vectors), mat.Col(nil, n, &scores)
		name, cosine := nameOf(loadings[n], shapes)
		floats.Scale(math.Copysign(1, cosine), loadings[n])
		floats.Scale(math.Copysign(1, cosine), daily[n])
		floats.AddConst(-stat.Mean(daily[n], nil), daily[n])
		cumulative += variances[n] / total
		p.Components = append(p.Components, Component{
			Rank: n + 1, Name: name, Match: math.Abs(cosine), Explained: variances[n] / total, Cumulative: cumulative,
			StdDev: math.Sqrt(variances[n]), SpotCorrelation: stat.Correlation(daily[n], returns, nil),
		})
	}
	for j, m := range p.Settings.Moneyness {
		p.Loadings = append(p.Loadings, Loading{m, loadings[0][j], loadings[1][j], loadings[2][j]})
	}
	for i := range p.Scores {
		p.Scores[i].PC1, p.Scores[i].PC2, p.Scores[i].PC3 = daily[0][i], daily[1][i], daily[2][i]
	}
	return nil
}

type shape struct {
	name     string
	loadings []float64
}

// referenceShapes returns a constant, a rising line and an upturned parabola
// over the strikes, orthogonal and of unit length. A floating smile has no level.
func referenceShapes(o PCAOptions) (shapes []shape) {
	for degree, name := range []string{"level", "slope", "curvature"} {
		if o.Floating && degree == 0 {
			continue
		}
		var loadings []float64
		for _, m := range o.Moneyness {
			loadings = append(loadings, math.Pow(m-1, float64(degree)))
		}
		for _, lower := range shapes {
			floats.AddScaled(loadings, -floats.Dot(loadings, lower.loadings), lower.loadings)
		}
		floats.Scale(1/floats.Norm(loadings, 2), loadings)
		shapes = append(shapes, shape{name, loadings})
	}
	return shapes
}

// nameOf finds the shape nearest to a component, and its signed cosine with it.
func nameOf(loadings []float64, shapes []shape) (name string, cosine float64) {
	for _, s := range shapes {
		if c := floats.Dot(loadings, s.loadings); math.Abs(c) > math.Abs(cosine) {
			name, cosine = s.name, c
		}
	}
	if math.Abs(cosine) < namingMatch {
		name = "mixed"
	}
	return name, cosine
}
