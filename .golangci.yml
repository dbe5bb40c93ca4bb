version: "2"
linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gochecknoinits
    - gocritic
    - gosec
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - testifylint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard: # the layers of docs/architecture.md; tests go through the public API, so they are exempt
      rules:
        ground:
          files: ["**/internal/diag/**", "**/internal/sealed/**", "**/internal/content/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/praxis-go/praxis, desc: "the ground imports nothing of ours"}
        codec:
          files: ["**/internal/codec/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/praxis-go/praxis/internal/codec
            - github.com/praxis-go/praxis/internal/diag
          deny:
            - {pkg: github.com/praxis-go/praxis, desc: "the codec stands on the ground alone"}
            - {pkg: net/http, desc: "the codec knows nothing of HTTP"}
        web:
          files: ["**/internal/web/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/praxis-go/praxis/internal/web
            - github.com/praxis-go/praxis/internal/codec
            - github.com/praxis-go/praxis/internal/diag
            - github.com/praxis-go/praxis/internal/sealed
            - github.com/praxis-go/praxis/internal/content
            - github.com/praxis-go/praxis/response
          deny:
            - {pkg: github.com/praxis-go/praxis, desc: "the web layer stands on the codec"}
        decl:
          files: ["**/internal/decl/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/praxis-go/praxis/internal/decl
            - github.com/praxis-go/praxis/internal/web
            - github.com/praxis-go/praxis/internal/codec
            - github.com/praxis-go/praxis/internal/diag
            - github.com/praxis-go/praxis/internal/sealed
            - github.com/praxis-go/praxis/internal/content
            - github.com/praxis-go/praxis/response
            - github.com/praxis-go/praxis/stage
          deny:
            - {pkg: github.com/praxis-go/praxis, desc: "a declaration knows nothing of what compiles it"}
        users:
          files: ["**/plugins/**", "**/examples/**", "**/cmd/praxisd/**", "**/list/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/praxis-go/praxis/internal, desc: "this is written on the public API alone"}
    errcheck:
      exclude-functions:
        - (*database/sql.Tx).Rollback # deferred, and it fails after every commit
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable:
        - require-error # a test that goes on after a wrong error shows more
        - float-compare # decoded numbers are meant to be exact
  exclusions:
    presets:
      - std-error-handling # Close, Flush and printing
    rules:
      - path: internal/codec/(scan|rule|decode)/
        linters: [gosec]
        text: G115 # offsets, hashes and sizes are converted throughout, and the fuzz tests hold the results
      - path: _test\.go
        linters: [gosec] # seeded randomness, and files and commands that the test itself makes
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
