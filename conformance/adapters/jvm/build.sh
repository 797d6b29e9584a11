# What the `run` scripts of the JVM's adapters share. They set $here, and define `compile`.

build=$here/build
classes=$build/classes
libraries=$build/lib/*
# A quick start matters more than peak speed. An interpreted equation takes many frames.
jvm="java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xss64m"

# Fetches the libraries and compiles, if anything has changed since the last time.
ensure_built() {
  if [ -e "$build/stamp" ] &&
    [ -z "$(find "$here/pom.xml" "$here/src" "$here/../jvm" -newer "$build/stamp")" ]; then
    return
  fi
  echo "building $here"
  rm -rf "$classes" "$build/stamp"
  if ! cmp -s "$here/pom.xml" "$build/pom.xml"; then
    rm -rf "$build/lib"
    mvn --batch-mode --quiet --file "$here/pom.xml" dependency:copy-dependencies \
      -DoutputDirectory="$build/lib"
    cp "$here/pom.xml" "$build/"
  fi
  compile_java "$here"/../jvm/agoracle/*.java
  compile
  touch "$build/stamp"
} >&2 </dev/null

compile_java() {
  javac -Xlint:all,-path -Werror -encoding UTF-8 -cp "$classes:$libraries" -d "$classes" "$@"
}
