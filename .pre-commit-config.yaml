# The linters of `make lint`, from the environment that it sets up.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --check --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: cython-lint
        name: cython-lint
        # It looks for pycodestyle on the path.
        entry: sh -c 'PATH="$PWD/.venv/bin:$PATH" cython-lint "$@"' --
        language: system
        types: [cython]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(tslab/|pyproject\.toml$)
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^(tslab/|pyproject\.toml$)
        pass_filenames: false
