# Every target first sets up what it needs in .venv. `make` alone lists them.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet
# An isolated build gets a new copy of Cython each time, and so compiles every kernel again.
# The warning is setuptools' general advice about such installs.
EDITABLE := $(BIN)/python -W "ignore:Editable installation" -m pip install --quiet \
  --no-build-isolation --editable
# The matrices are small: BLAS threads only compete with the test workers and blur timings.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1

.PHONY: help lab test test-quick test-lowest lint notebooks bench docs slides book kernels
# Two pips must never write to one environment at once.
.NOTPARALLEL:

help:
	@echo "make lab          open your own copy of the course, in course/, in JupyterLab"
	@echo "make test         run the tests, the docstring examples and the notebooks"
	@echo "make test-quick   in about a minute: the docstring examples, the base and published values"
	@echo "make test-lowest  all the tests, with the oldest dependencies that pyproject.toml allows"
	@echo "make wheels       build a wheel for each platform, and the sdist, in dist/"
	@echo "make test-wheels  run the course on the Linux wheel, on the oldest and newest Python"
	@echo "make test-colab   run the course on that wheel, among Colab's packages"
	@echo "make test-windows run the tests and the notebooks on the Windows wheel, under wine"
	@echo "make test-arm     run the kernels' tests on the Linux arm64 wheel, under QEMU"
	@echo "make lint         run ruff, cython-lint, mypy and import-linter"
	@echo "make notebooks    run the notebooks again and store their outputs"
	@echo "make bench        time tslab beside its peers, and write the table in docs/"
	@echo "make docs         build the course, the manual and the API reference in build/docs"
	@echo "make site         build the site to upload, with sliders, JupyterLite and wheels, in build/site"
	@echo "make test-site    the same, then try it in Chromium and run every chapter there"
	@echo "make slides       turn each chapter into slides, in build/slides"
	@echo "make book         print the course as one PDF, build/book.pdf, with Chromium"
	@echo "make kernels      only set up, and compile the kernels that changed"
	@echo "ARGS goes to the tool: make lab ARGS='--no-browser --port 9999'"

lab: kernels
	$(BIN)/tslab lab course $(ARGS)

test: kernels $(VENV)/.has-test
	$(ONE_THREAD) $(BIN)/python -m pytest -n logical --maxprocesses 4 $(ARGS)

# Every public function runs once in its docstring example, so a new family is covered by itself.
test-quick: kernels $(VENV)/.has-test
	$(ONE_THREAD) $(BIN)/python -m pytest tslab tests/core tests/base tests/series \
	  tests/*/test_published.py tests/arima/test_printed.py tests/kernels/test_twins.py \
	  tests/api/test_names.py tests/packaging/test_layout.py $(ARGS)

test-lowest:
	@mkdir -p build
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml \
	  > build/lowest.txt
	echo "pyparsing<3.3" >> build/lowest.txt  # later ones warn about Matplotlib 3.8's calls
	echo "jupyterlab-widgets<2" >> build/lowest.txt  # the browser's half of ipywidgets 7
	PIP_CONSTRAINT="$(abspath build/lowest.txt)" $(MAKE) test VENV=build/lowest

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/cython-lint \
	  $$(find tslab -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
	$(BIN)/mypy
	$(BIN)/lint-imports

notebooks: kernels $(VENV)/.has-test
	$(ONE_THREAD) $(BIN)/python -m tests.course.refresh $(ARGS)

# statsforecast needs an older pandas than the tests get, so the peers have their own environment.
bench:
	$(MAKE) races VENV=build/bench

.PHONY: races
races: kernels $(VENV)/.has-bench
	$(ONE_THREAD) $(BIN)/python -m tests.benchmarks $(ARGS)

docs: kernels $(VENV)/.has-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs $(ARGS) . build/docs

.PHONY: site test-site
site: kernels $(VENV)/.has-site $(if $(WHEELS),,wheels)
	$(ONE_THREAD) $(BIN)/python -m docs.site $(if $(WHEELS),--wheels "$(WHEELS)") \
	  $(if $(PYODIDE),--pyodide "$(PYODIDE)") $(if $(JOBS),--jobs $(JOBS))

test-site: $(VENV)/.has-test site
	$(BIN)/python -m pytest $(wildcard tests/site/check_*.py) $(ARGS)

$(VENV)/.has-site: $(VENV)/.has-tslab
	$(INSTALL) --group site
	@touch $@

.PHONY: wheels test-wheels test-colab test-windows test-arm
wheels: $(VENV)/.has-wheels
	$(BIN)/python .ci/build_wheels.py $(PLATFORMS)

test-wheels test-colab: PLATFORMS = linux-64
test-windows: PLATFORMS = win-64
test-arm: PLATFORMS = linux-aarch64
test-wheels test-colab test-windows test-arm: test-%: $(VENV)/.has-wheels
	$(BIN)/python .ci/build_wheels.py $(PLATFORMS)
	$(ONE_THREAD) $(BIN)/python .ci/check_wheels.py $* $(ARGS)

$(VENV)/.has-wheels: pyproject.toml $(VENV)/.has-pip
	$(INSTALL) --group wheels
	@touch $@

slides book: $(VENV)/.has-lecture
	$(BIN)/python -m docs.lecture $@ $(ARGS)

# setup.py knows what is out of date: a .pyx, a .pxd, or the value of TSLAB_BOUNDSCHECK.
kernels: $(VENV)/.has-tslab
	$(BIN)/python setup.py --quiet build_ext --inplace

$(VENV)/.has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "tslab needs Python 3.11 or later. Name one: make lab PYTHON=python3.12" >&2; exit 2; }
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) "pip>=25.1"
	@touch $@

$(VENV)/.has-tslab: pyproject.toml $(VENV)/.has-pip
	@echo "Installing tslab and JupyterLab in $(VENV). The first time takes a few minutes."
	$(INSTALL) --group build
	$(EDITABLE) ".[lab]"
	@touch $@

$(VENV)/.has-test: $(VENV)/.has-tslab
	$(EDITABLE) ".[lab,test]"
	@touch $@

$(addprefix $(VENV)/.has-,lint bench docs lecture): $(VENV)/.has-%: $(VENV)/.has-tslab
	$(INSTALL) --group $*
	@touch $@
