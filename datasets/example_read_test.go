package datasets_test

import (
	"fmt"
	"log"

	"github.com/skewline/skewline/datasets"
)

func ExampleReadQuotes() {
	const file = `Trades of the day
Date;Contract;Futures ref;Sigma
14-Mar-11;JUN11 ALSI 28000 P;R28 192,50;25,5
14-Mar-11;JUN11 ALSI 29000 C;R28 192,50;n/k
`
	quotes, err := datasets.ReadQuotes("trades.csv", datasets.Options{Content: []byte(file)})
	if err != nil {
		log.Fatal(err)
	}
	quote := quotes.Rows[0]
	fmt.Println(quotes.Market, quote.Underlying, quote.Expiry, quote.Strike, quote.Type, quote.Forward, quote.Vol)
	fmt.Println(quotes.Skipped[0].Row, quotes.Skipped[0].Reason)
	// Output:
	// jse ALSI 2011-06-15 28000 put 28192.5 0.255
	// 4 "n/k" in column "Sigma" is not a number
}

func ExampleMarket_Valuation() {
	us, err := datasets.LookupMarket("us")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(us.Valuation(datasets.NewDate(2019, 5, 27), 0)) // Memorial Day
	// Output: 2019-05-24 16h0m0s
}
