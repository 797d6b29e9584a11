#!/bin/bash -eu
# ClusterFuzzLite runs this in the repository, and takes each fuzzer and its seeds from $OUT.

cargo fuzz build -O --debug-assertions --fuzz-dir fuzz/libfuzzer
fuzz/libfuzzer/seed

for target in $(cargo fuzz list --fuzz-dir fuzz/libfuzzer); do
  cp "fuzz/libfuzzer/target/x86_64-unknown-linux-gnu/release/$target" "$OUT/"
  seeds=(fuzz/libfuzzer/corpus/"$target"/*)
  if [ -e "${seeds[0]}" ]; then
    zip -jq "$OUT/${target}_seed_corpus.zip" "${seeds[@]}"
  fi
done
