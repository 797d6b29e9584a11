# What the `run` scripts of the JVM's adapters share. They set $here and $shared (this folder),
# and define `compile`.

build=$here/build
classes=$build/classes
libraries=$build/lib/*
own=
# A quick start matters more than peak speed. An interpreted equation takes many frames.
jvm="java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xss64m"

# Takes $1, a jar or a folder of classes, for the evaluator. It must hold the class file $2.
choose_own() {
  if ! { [ -f "$1/$2" ] || { [ -f "$1" ] && grep -qF "$2" "$1"; }; }; then
    echo "$1 is no build of this evaluator: it lacks $2" >&2
    exit 2
  fi
  own=$1
}

# Fetches the libraries and compiles, if anything has changed since the last time.
ensure_built() {
  if [ -e "$build/stamp" ] &&
    [ -z "$(find "$here/pom.xml" "$here/src" "$shared" -newer "$build/stamp")" ]; then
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
  compile_java "$shared"/agoracle/*.java
  compile
  touch "$build/stamp"
} >&2 </dev/null

# The released jar, whose name starts with $1, is left out, so that none of it is tested by mistake.
prefer_own() {
  [ -n "$own" ] || return 0
  libraries=$own
  for jar in "$build"/lib/*; do
    case ${jar##*/} in
      "$1"*) ;;
      *) libraries=$libraries:$jar ;;
    esac
  done
  jvm="$jvm -Dagoracle.own=true"
}

compile_java() {
  javac -Xlint:all,-path -Werror -encoding UTF-8 -cp "$classes:$libraries" -d "$classes" "$@"
}
