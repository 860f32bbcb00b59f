PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
# Packages are compiled on first use, which is far quicker than all at once, so keep the results.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test lint browser bench-setup

demo: .venv/runtime
	$(BIN)/crowdsift demo

serve: .venv/runtime
	$(BIN)/crowdsift serve

test: browser lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One on PATH, else Debian's package when root, else Playwright's download.
browser: .venv/tools
	@command -v chromium \
	|| command -v chromium-browser || command -v google-chrome \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq \
		&& apt-get install -qq -y --no-install-recommends chromium fonts-dejavu-core >/dev/null; } \
	|| $(BIN)/playwright install chromium

# crowd-kit's other dependencies serve models that the benchmarks do not use.
bench-setup: browser
	$(PIP) --no-deps crowd-kit==1.4.2
	$(PIP) --no-warn-conflicts attrs nltk scikit-learn tqdm

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml | $(BIN)/pip
	$(PIP) -e .
	@touch $@

.venv/tools: pyproject.toml | $(BIN)/pip
	$(PIP) -e '.[test]'
	@touch $@ .venv/runtime
