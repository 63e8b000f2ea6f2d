version: "2"
run:
  tests: true
  timeout: 20m
linters:
  default: standard
  enable: [copyloopvar, errorlint, gocognit, intrange, nilerr, revive, unconvert, unparam, usetesting]
  settings:
    gocognit:
      min-complexity: 35
    errcheck:
      # Notes to a terminal and writes to a buffer have no one to report to.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
