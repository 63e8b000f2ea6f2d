// Package datasets holds market records, calendars and market conventions,
// reads them from users' files, and writes tables as Parquet.
//
// Every reader takes a path and [Options], and accepts delimited text, .xlsx,
// Parquet or JSON, plain or in gzip or zip. Each result embeds an [Origin] that
// says which columns were read, in what units, and which rows were set aside.
// Where a file is ambiguous, the reader returns an error that names the setting
// which settles it.
package datasets
