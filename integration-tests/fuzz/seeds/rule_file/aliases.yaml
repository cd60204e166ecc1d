base: &base {tags: [x], flags: i}
rules:
- id: a
  <<: *base
  pattern: 'x\d'
- pattern: |-
    y+
---
os_parsers:
- regex: !!str "z"
