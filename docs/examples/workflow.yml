# Save as .github/workflows/plants.yml, and set the repository variable PLANTREL_GIT to the git
# URL of your copy of plantrel. Every YAML or JSON file under plants/ is taken for a plant.
name: plants
on: pull_request

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with: {fetch-depth: 0}
      - uses: actions/setup-python@v7
        with: {python-version: "3.12"}
      - run: pip install "git+${{ vars.PLANTREL_GIT }}"

      - name: Every plant meets its requirements
        run: |
          git ls-files -z plants/\*.{yaml,yml,json} > "$RUNNER_TEMP/plants.list"
          mapfile -d '' plants < "$RUNNER_TEMP/plants.list"
          if [ "${#plants[@]}" -gt 0 ]; then
            plantrel check "${plants[@]}" --format github
          fi

      # An added or deleted plant has nothing to be compared with. A renamed one has.
      - name: No plant is worse than before
        run: |
          base=$(git merge-base "origin/$GITHUB_BASE_REF" HEAD)
          git diff -z --name-status --find-renames "$base" HEAD -- plants/\*.{yaml,yml,json} \
            > "$RUNNER_TEMP/changes.list"
          status=0
          while IFS= read -rd '' change && IFS= read -rd '' old; do
            case "$change" in
              A) echo "Added: $old"; continue ;;
              D) echo "Deleted: $old"; continue ;;
              R*) IFS= read -rd '' new ;;
              *) new=$old ;;
            esac
            echo "Changed: $new"
            git show "$base:$old" > "$RUNNER_TEMP/before.yaml"
            plantrel compare "$RUNNER_TEMP/before.yaml" "$new" --fail-if-worse || status=$?
          done < "$RUNNER_TEMP/changes.list"
          exit "$status"
