#!/bin/bash -eu
# ClusterFuzzLite runs this in the repository, and takes each fuzzer and its seeds from $OUT.

# In a coverage build, the image's `cargo` turns `cargo fuzz` into a plain build of ./fuzz, or of
# the current folder if there is none, and drops the arguments. Our ./fuzz is another crate.
cd fuzz/libfuzzer
cargo fuzz build -O --debug-assertions --fuzz-dir "$PWD"
./seed

for source in fuzz_targets/*.rs; do
  target=$(basename "$source" .rs)
  cp "target/x86_64-unknown-linux-gnu/release/$target" "$OUT/"
  seeds=(corpus/"$target"/*)
  if [ -e "${seeds[0]}" ]; then
    zip -jq "$OUT/${target}_seed_corpus.zip" "${seeds[@]}"
  fi
done
