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
        with: { fetch-depth: 2 }
      - run: python3 -m pip install "$CREPE_WHEEL"
      # The checkout is a merge of the pull request into its base branch. That branch may have moved on since, so the
      # old rules are those of the merge's first parent.
      - run: |
          git rev-parse --quiet --verify HEAD^2 >/dev/null || { echo "The checkout must be the pull request's merge."; exit 1; }
          crepe diff --base HEAD^1 rules --require wider --strict --markdown >>"$GITHUB_STEP_SUMMARY"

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
          # The release before is the highest lower version in this tag's history, even if it is on the same commit.
          # A version with letters, such as v2-rc1, is a pre-release. Customers may never have had it, so nothing follows it.
          tags=$(git -c versionsort.suffix=- tag --list 'v[0-9]*' "$new" --merged HEAD --sort=version:refname)
          old=$(echo "$tags" | awk -v new="$new" '$0 == new { print old; exit } !/^v.*[A-Za-z]/ { old = $0 }')
          mkdir -p public
          # Secrets are never written over, so a second run of this job uses those of the first.
          [ -e "$VAULT/$new.secrets" ] || crepe release seal rules --name "$new" \
            --out "public/$new.json" --secrets "$VAULT/$new.secrets" ${old:+--after "$VAULT/$old.secrets"}
          crepe release audit rules --secrets "$VAULT/$new.secrets"
          crepe release manifest "$VAULT/$new.secrets" --out "public/$new.json"
          if [ -n "$old" ]; then
            crepe release manifest "$VAULT/$old.secrets" --out "public/$old.json"
            crepe release prove "$VAULT/$old.secrets" "$VAULT/$new.secrets" --out "public/$old-$new.proof"
            crepe release verify "public/$old.json" "public/$new.json" "public/$old-$new.proof" --require wider --strict
          fi
      - uses: actions/upload-artifact@v4
        with: { name: release, path: public }
