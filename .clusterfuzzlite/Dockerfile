FROM gcr.io/oss-fuzz-base/base-builder-rust
COPY . $SRC/agoracle
WORKDIR $SRC/agoracle
COPY .clusterfuzzlite/build.sh $SRC/
