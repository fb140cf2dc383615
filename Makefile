PYTHON ?= python3
DIST ?= dist
EXTRAS ?= dev
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
INSTALLED := .venv/installed-$(subst $(shell echo ,),-,$(EXTRAS))

.PHONY: demo install test test-all lint sanitize dist wheels benchmark expected docs toy-data pins

demo: $(INSTALLED)
	$(BIN)/compoclust run --config config/config.yaml --out demo

install: $(INSTALLED)

test: $(INSTALLED)
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(INSTALLED)
	COMPOCLUST_TEST_EXAMPLES=$${COMPOCLUST_TEST_EXAMPLES:-3} $(PYTEST) $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/zizmor --offline --quiet .github/workflows
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint --snakefile Snakefile
	for config in config/*.yaml; do $(BIN)/snakemake --lint --snakefile workflow/Snakefile --configfile $$config || exit 1; done

# The kernel's tests against a build with AddressSanitizer and UBSan. Linux and GCC only.
sanitize: $(INSTALLED)
	rm -rf build/sanitized
	$(BIN)/pip install --quiet --no-deps --target build/sanitized --config-settings cmake.define.SANITIZE=ON .
	grep -q __asan_init build/sanitized/compoclust/_kernel*.so
	@# -S keeps the editable install, which has no sanitizers, out of the way.
	PYTHONPATH="build/sanitized:$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')" \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 $(BIN)/python -S -m pytest --capture=sys tests/kernel

# The sdist, and from it a wheel for this Linux and any with as new a C library.
dist: $(INSTALLED)
	rm -rf build/dist
	$(BIN)/python -m build --outdir build/dist
	PATH="$(BIN):$$PATH" auditwheel repair --wheel-dir "$(DIST)" build/dist/*.whl
	cp build/dist/*.tar.gz "$(DIST)"

# The sdist, and from it the wheel to publish for this system and processor. Linux needs Docker.
wheels:
	$(PYTHON) -m venv --clear build/cibuildwheel
	build/cibuildwheel/bin/pip install --quiet build 'cibuildwheel>=4,<5'
	build/cibuildwheel/bin/python -m build --sdist --outdir build/cibuildwheel
	build/cibuildwheel/bin/cibuildwheel --output-dir "$(DIST)" build/cibuildwheel/*.tar.gz
	cp build/cibuildwheel/*.tar.gz "$(DIST)"

benchmark: $(INSTALLED)
	$(BIN)/pip install --quiet bkmeans
	$(BIN)/python -m benchmarks $(ARGS)

expected: $(INSTALLED)
	COMPOCLUST_RENEW=1 $(BIN)/pytest tests/released tests/workflow/test_toy.py -k "released or as_expected"

docs: $(INSTALLED)
	$(BIN)/python docs/write_config.py

toy-data: $(INSTALLED)
	$(BIN)/python -m compoclust.toy.counts resources
	$(BIN)/python -m compoclust.applications.transit.simulate resources/transit
	$(BIN)/python -m compoclust.applications.multiomics.simulate resources/multiomics

pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet .
	echo "# What compoclust is tested with, on Python 3.11. \`make pins\` renews it." > envs/requirements.txt
	build/pins/bin/pip list --format freeze --exclude compoclust --exclude pip --exclude setuptools >> envs/requirements.txt

$(INSTALLED): pyproject.toml CMakeLists.txt $(wildcard src/compoclust/kernel/*)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $(if $(PINS),--constraint $(PINS)) --editable '.[$(EXTRAS)]'
	$(BIN)/python -m compileall -q src
	touch $@
