// Package reports writes results as HTML. Each report is one file that needs no
// network, runs no script and prints on A4 or Letter. It opens with a verdict
// and ends with the settings and the inputs' hashes.
//
// A report shows what other packages computed, and adds no finance of its own.
package reports
