# Give the rules' path, and any options of `crepe diff`, as `args`: for example, [rules, --require, wider, --strict].
- id: crepe-diff
  name: crepe diff
  description: Says how each regular-expression rule has changed. Builds Crêpe, which needs Rust.
  entry: crepe diff --base HEAD
  language: python
  pass_filenames: false
  always_run: true
  verbose: true
- id: crepe-diff-installed
  name: crepe diff
  description: The same, with the crepe that is on the PATH.
  entry: crepe diff --base HEAD
  language: system
  pass_filenames: false
  always_run: true
  verbose: true
