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

      # An added or deleted plant has nothing to be compared with. A renamed one has. Each version
      # is read beside its own tables, and where a table has changed, every plant is compared.
      - name: No plant is worse than before
        run: |
          base=$(git merge-base "origin/$GITHUB_BASE_REF" HEAD)
          git worktree add --quiet --detach "$RUNNER_TEMP/before" "$base"
          declare -A earlier_name
          if ! git diff --quiet "$base" HEAD -- plants ':!'\*.{yaml,yml,json}; then
            while IFS= read -rd '' plant; do
              earlier_name[$plant]=$plant
            done < "$RUNNER_TEMP/plants.list"
          fi
          git diff -z --name-status --find-renames "$base" HEAD -- plants/\*.{yaml,yml,json} \
            > "$RUNNER_TEMP/changes.list"
          while IFS= read -rd '' change && IFS= read -rd '' old; do
            case "$change" in
              A) echo "Added: $old"; earlier_name[$old]= ;;
              D) echo "Deleted: $old" ;;
              R*) IFS= read -rd '' new; earlier_name[$new]=$old ;;
              *) earlier_name[$old]=$old ;;
            esac
          done < "$RUNNER_TEMP/changes.list"
          status=0
          while IFS= read -rd '' new; do
            if [ -n "${earlier_name[$new]}" ]; then
              echo "Changed: $new"
              old="$RUNNER_TEMP/before/${earlier_name[$new]}"
              plantrel compare "$old" "$new" --fail-if-worse || status=$?
            fi
          done < "$RUNNER_TEMP/plants.list"
          exit "$status"
