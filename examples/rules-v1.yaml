rules:
  - id: blocked-host
    pattern: '^([a-z0-9]+-?)+\.example$'
  - id: api-key
    pattern: '\bacme_live_[0-9a-f]{16}\b'
  - id: path-escape
    pattern: '\.\./'
