# The folder of public data sets, for the tests, the benchmarks and the paper's tables.
DATA ?= $(or $(ORTHANT_DATA),../shared/data)
export ORTHANT_DATA := $(abspath $(DATA))

VENV := target/venv
PYTHON_SOURCES := runner/benches/peers core/capi/examples
FUZZ_SECONDS ?= 600

.PHONY: demo test lint bench kernels tables footprint fuzz openblas

# Clusters a generated sample.
demo: openblas
	cargo run --release --locked -- demo --out target/demo --force

# Runs every check.
test: openblas $(VENV)/ready lint
	@scripts/need chromium 'command -v chromium || command -v chromium-browser'
	cargo test --workspace --locked
	tests/firmware/run.sh test
	tests/install.sh
	fuzz/run 2

lint: $(VENV)/ready
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo clippy -p orthant --no-default-features --locked -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --locked
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy $(PYTHON_SOURCES)

# Times Orthant beside its peers. For a part of it: make bench ARGS="--jobs cluster --threads 1"
bench: openblas $(VENV)/ready
	@scripts/need time 'env time -f %M true'
	cargo build --release --locked
	$(VENV)/bin/python runner/benches/peers target/release/orthant $(ORTHANT_DATA) target/bench $(ARGS)
	$(if $(ARGS),,$(MAKE) kernels)

# Times the kernels beside OpenBLAS and the machine's limits.
kernels: openblas
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OPENBLAS_NUM_THREADS=1 cargo bench --locked --bench kernels

# Reruns the paper's tables.
tables: openblas
	cargo bench --locked --bench paper -- $(ORTHANT_DATA) $(ARGS)

# Measures flash, memory and instructions on an emulated Cortex-M4F.
footprint:
	tests/firmware/run.sh footprint

fuzz:
	fuzz/run $(FUZZ_SECONDS)

# Orthant also works without it, so a failure here is not the end.
openblas:
	@scripts/need pkg-config 'command -v pkg-config' libopenblas-dev 'pkg-config --exists openblas' \
		|| echo "Going on without OpenBLAS: the portable kernels will run."

$(VENV)/ready: runner/benches/peers/requirements.txt scripts/requirements.txt
	@scripts/need python3-venv 'python3 -c "import ensurepip"'
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check $(addprefix -r ,$^)
	touch $@
