package samples_test

import (
	"fmt"
	"io/fs"
	"log"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/datasets/samples"
)

func Example() {
	const name = "usdzar-2011-02-floating-skew.csv"
	content, err := fs.ReadFile(samples.Files(), name)
	if err != nil {
		log.Fatal(err)
	}
	skew, err := datasets.ReadSkew(name, datasets.Options{Content: content})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(skew.Smiles), "expiries, from", skew.Smiles[0].Expiry)
	// Output: 4 expiries, from 2011-03-14
}
