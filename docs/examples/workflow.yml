# Save as .github/workflows/plants.yml, and set the repository variable PLANTREL_GIT to the git
# URL of your copy of plantrel.
name: plants
on: pull_request

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - run: pip install "git+${{ vars.PLANTREL_GIT }}"
      - name: Meets its requirements
        run: plantrel check plants/*.yaml --format github
      - name: Is no worse than before
        run: |
          git show "origin/$GITHUB_BASE_REF:plants/line.yaml" > before.yaml
          plantrel compare before.yaml plants/line.yaml --fail-if-worse
