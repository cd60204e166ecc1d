rules:
  - id: blocked-host
    pattern: '^[a-z0-9]+(-[a-z0-9]+)*-?\.example$'
  - id: api-key
    pattern: '\bacme_(live|test)_[0-9a-f]{16}\b'
  - id: path-escape
    pattern: '\.\./'
  - id: script-tag
    pattern: '(?i)<script\b'
