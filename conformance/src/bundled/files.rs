//! The adapters' source. It is listed by hand, so that nothing that was built is embedded.

macro_rules! embedded {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("../../adapters/", $path))),)*]
    };
}

/// Each file's path below `adapters/`, and its content.
pub const FILES: &[(&str, &str)] = embedded![
    "jastadd/faults/CircularCollection.jrag",
    "jastadd/faults/CollectionOnCycle.jrag",
    "jastadd/faults/Confirm.jadd",
    "jastadd/faults/EnteredAtPlain.jrag",
    "jastadd/faults/ErrorBecomesCycle.jrag",
    "jastadd/faults/FixedPointAfterError.jrag",
    "jastadd/faults/GraftOnCycle.jrag",
    "jastadd/faults/HalfASurvey.jrag",
    "jastadd/faults/NullArgument.jrag",
    "jastadd/faults/StaleIndex.jrag",
    "jastadd/faults/Tree.ast",
    "jastadd/faults/TwoTargets.jrag",
    "jastadd/known-failures",
    "jastadd/pom.xml",
    "jastadd/run",
    "jastadd/src/Aspect.java",
    "jastadd/src/Classes.java",
    "jastadd/src/Forest.java",
    "jastadd/src/JastAddAdapter.java",
    "jastadd/src/Node.java",
    "jastadd/src/Nodes.jrag",
    "jastadd/src/Reads.java",
    "jastadd/src/Session.java",
    "jastadd/src/Standalone.java",
    "jastadd/src/Term.java",
    "jvm/agoracle/Adapter.java",
    "jvm/agoracle/Primitives.java",
    "jvm/agoracle/Rational.java",
    "jvm/agoracle/Wire.java",
    "jvm/build.sh",
    "kiama/Faults.scala",
    "kiama/known-failures",
    "kiama/pom.xml",
    "kiama/run",
    "kiama/src/Analysis.scala",
    "kiama/src/KiamaAdapter.scala",
    "minimal/known-failures",
    "minimal/minimal.py",
    "minimal/run",
    "pastadd/adapter.py",
    "pastadd/faults.py",
    "pastadd/forest.py",
    "pastadd/known-failures",
    "pastadd/primitives.py",
    "pastadd/requirements.txt",
    "pastadd/run",
    "salsa/Cargo.lock",
    "salsa/Cargo.toml.in",
    "salsa/known-failures",
    "salsa/run",
    "salsa/src/attributes.rs",
    "salsa/src/forest.rs",
    "salsa/src/main.rs",
    "salsa/src/value.rs",
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bundled::Bundled;
    use itertools::Itertools;
    use std::path::Path;

    fn on_disk(path: String) -> Vec<String> {
        let full = Path::new(env!("CARGO_MANIFEST_DIR")).join("adapters").join(&path);
        let Ok(entries) = full.read_dir() else { return vec![path] };
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let source = names.filter(|name| !name.starts_with(['.', '_']) && name != "build");
        source.flat_map(|name| on_disk(format!("{path}/{name}"))).collect()
    }

    #[test]
    fn every_file_is_embedded_and_can_be_packaged() {
        let folders = Bundled::ALL.iter().map(|adapter| adapter.name).chain(["jvm"]);
        let found = folders.flat_map(|folder| on_disk(folder.into())).sorted().collect_vec();
        assert_eq!(found, FILES.iter().map(|(path, _)| *path).sorted().collect_vec());
        // `cargo package` leaves out a folder that has one.
        assert!(!found.iter().any(|path| path.ends_with("/Cargo.toml")));
    }
}
