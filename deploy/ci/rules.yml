# A GitHub Actions workflow for a repository that keeps its rules in rules/. docs/ci.md explains it.
name: rules
on:
  pull_request:
  push:
    tags: ["v*"]
permissions:
  contents: read
env:
  CREPE_WHEEL: ${{ vars.CREPE_WHEEL }} # the path or address of your build of the wheel

jobs:
  diff:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - run: python3 -m pip install "$CREPE_WHEEL"
      - run: crepe diff --base "origin/$GITHUB_BASE_REF" rules --require wider --markdown >>"$GITHUB_STEP_SUMMARY"

  release:
    if: github.event_name == 'push'
    runs-on: self-hosted # it keeps each release's secrets in VAULT, a private folder that is backed up
    env:
      VAULT: ${{ vars.CREPE_VAULT }}
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - run: python3 -m pip install "$CREPE_WHEEL"
      - run: |
          new=$GITHUB_REF_NAME
          old=$(git describe --tags --abbrev=0 --match 'v*' HEAD^ 2>/dev/null || true)
          mkdir -p public
          # Secrets are never written over, so a second run of this job uses those of the first.
          [ -e "$VAULT/$new.secrets" ] || crepe release seal rules --name "$new" \
            --out "public/$new.json" --secrets "$VAULT/$new.secrets" ${old:+--after "$VAULT/$old.secrets"}
          crepe release audit rules --secrets "$VAULT/$new.secrets"
          crepe release manifest "$VAULT/$new.secrets" --out "public/$new.json"
          if [ -n "$old" ]; then
            crepe release manifest "$VAULT/$old.secrets" --out "public/$old.json"
            crepe release prove "$VAULT/$old.secrets" "$VAULT/$new.secrets" --out "public/$old-$new.proof"
            crepe release verify "public/$old.json" "public/$new.json" "public/$old-$new.proof"
          fi
      - uses: actions/upload-artifact@v4
        with: { name: release, path: public }
