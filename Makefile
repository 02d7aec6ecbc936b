CARGO ?= cargo
PYTHON ?= python3
RSCRIPT ?= Rscript
DEPENDLAB = $(CARGO) run --release --locked --quiet -- $(if $(JOBS),--jobs $(JOBS))
TEST = $(CARGO) test --release --locked
PEERS = target/peers
READERS = target/readers
FIRST = target/first
FIRST_COMMIT = 6601da7
MARK = <!-- `make docs` writes the rest of this page. -->

.NOTPARALLEL:
.PHONY: all build check accept test near lint conformance test-browser test-slurm test-python test-install test-released test-readers test-peers fuzz fuzz-readers bench docs help

all: build ## build, regenerate every result and figure, and check them (JOBS=N sets the threads)
	$(DEPENDLAB) run --check

build: ## build target/release/dependlab
	$(CARGO) build --release --locked

check: build ## compute afresh, compare with the expected outputs, and judge the claims
	$(DEPENDLAB) check

accept: build ## make the present outputs the expected ones
	$(DEPENDLAB) accept

test: ## run the tests
	$(TEST)

near: ## rebuild quickly, and run the tests near FILE=src/…
	CARGO="$(CARGO)" sh tests/near.sh "$(FILE)"

lint: ## check the format, and run clippy on all code
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets --all-features --test conformance --test browser --test readers --test slurm -- -D warnings

conformance: ## solve the public models in CORPUS=folder, and compare with their known answers
	CORPUS="$(CORPUS)" $(TEST) --test conformance

test-released: ## check the whole project of the released commit with today's program (needs the git history)
	rm -rf target/released && mkdir -p target/released
	git archive $(FIRST_COMMIT) experiments results figures | tar -x -C target/released
	RELEASED="$(abspath target/released)" $(TEST) --test check released::a_released_project

test-readers: $(READERS) ## read the outputs with Python, R's arrow and pdflatex, and run models in Python and R
	PYTHON="$(abspath $(READERS))/bin/python" RSCRIPT="$(RSCRIPT)" $(TEST) --test readers

test-browser: ## test the report in chromium
	$(TEST) --test browser

test-slurm: ## test on a one-node Slurm (needs root, slurm-wlm and munge)
	$(TEST) --test slurm

test-python: ## build the wheel, and test it in a clean environment
	PYTHON="$(PYTHON)" sh tests/wheel.sh

test-install: ## install from the package and from git, and start a project with each
	sh tests/install.sh

test-peers: build $(PEERS) ## compare with SCRAM and Storm on FILES=1000 random files each (needs scram)
	$(PEERS)/bin/python tests/peers/compare.py target/release/dependlab open-psa $(or $(FILES),1000)
	$(PEERS)/bin/python tests/peers/compare.py target/release/dependlab prism $(or $(FILES),1000)
	$(PEERS)/bin/python tests/peers/dynamic.py target/release/dependlab $(or $(FILES),1000)

fuzz: ## fuzz each parser for SECONDS=600
	FUZZ_SECONDS=$(or $(SECONDS),600) $(TEST) --test formats fuzzing -- --nocapture

fuzz-readers: ## fuzz the readers of Open-PSA, Galileo, ADTool, PRISM and GreatSPN files by coverage, for SECONDS=600 each (needs g++)
	CARGO="$(CARGO)" tests/fuzz/run.sh $(or $(SECONDS),600) open-psa galileo adtool prism pnpro

bench: $(PEERS) $(if $(filter studies,$(or $(ONLY),studies)),$(FIRST)/project) ## measure speed (ONLY=name picks a part; CORPUS=folder adds SCRAM and Storm; TREES and SUITE add public models)
	FIRST="$(abspath $(FIRST))" CORPUS="$(CORPUS)" TREES="$(TREES)" SUITE="$(SUITE)" PEERS_PYTHON="$(abspath $(PEERS))/bin/python" $(CARGO) bench --locked --bench speed -- $(ONLY)

# The first release and its studies, for the benchmark (needs the git history).
$(FIRST)/project:
	mkdir -p $(FIRST) && git archive $(FIRST_COMMIT) | tar -x -C $(FIRST)
	echo '[workspace]' >> $(FIRST)/Cargo.toml
	$(CARGO) build --release --locked --manifest-path $(FIRST)/Cargo.toml --target-dir $(FIRST)/target
	mkdir $@ && git archive $(FIRST_COMMIT) experiments results figures | tar -x -C $@

$(PEERS): benches/requirements.txt
$(READERS): tests/readers/requirements.txt
$(PEERS) $(READERS):
	$(PYTHON) -m venv $@
	$@/bin/pip install --quiet -r $<
	touch $@

docs: build ## rewrite the generated parts of docs/
	for page in docs/models/*.md; do \
	  sed '/^$(MARK)$$/q' $$page > target/page.md && echo >> target/page.md && \
	  $(DEPENDLAB) models $$(basename $$page .md) --markdown >> target/page.md && cp target/page.md $$page || exit 1; \
	done
	$(DEPENDLAB) report
	cp report/errata.md docs/errata.md

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 14
