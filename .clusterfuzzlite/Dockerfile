FROM gcr.io/oss-fuzz-base/base-builder-rust
# The image pins a nightly that is older than Cargo.toml's rust-version.
ENV RUSTUP_TOOLCHAIN=nightly-2026-03-15
RUN rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component rust-src
COPY . $SRC/agoracle
WORKDIR $SRC/agoracle
COPY .clusterfuzzlite/build.sh $SRC/
