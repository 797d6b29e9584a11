//! What is built once and kept in the user's cache folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

/// The file that is written last, so that an interrupted build is never taken for a whole one.
const COMPLETE: &str = ".complete";

/// The cache folder, as an absolute path. `AGORACLE_CACHE` overrides the system's choice.
pub fn folder() -> Result<PathBuf, String> {
    match env::var_os("AGORACLE_CACHE").filter(|path| !path.is_empty()) {
        Some(path) => std::path::absolute(path).map_err(|error| format!("AGORACLE_CACHE: {error}")),
        None => directories::ProjectDirs::from("", "", "agoracle")
            .map(|folders| folders.cache_dir().to_owned())
            .ok_or_else(|| "there is no cache folder; name one in AGORACLE_CACHE".to_owned()),
    }
}

/// A name for these contents. Where one part ends and the next begins matters too.
pub fn key(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        let part = part.as_ref();
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The folder for `name` and `key`, which `build` fills if no earlier call has.
///
/// `build` gets the folder itself, empty, so paths that it records stay valid. Of concurrent
/// calls one builds, and the others wait. A build that failed or was interrupted is begun anew.
pub fn built(
    name: &str,
    key: &str,
    build: impl FnOnce(&Path) -> Result<(), String>,
) -> Result<PathBuf, String> {
    built_in(&folder()?, name, key, build)
}

fn built_in(
    cache: &Path,
    name: &str,
    key: &str,
    build: impl FnOnce(&Path) -> Result<(), String>,
) -> Result<PathBuf, String> {
    let shelf = cache.join(name);
    let folder = shelf.join(key);
    let complete = folder.join(COMPLETE);
    if complete.exists() {
        return Ok(folder);
    }
    let unwritable = |error: io::Error| {
        let shelf = shelf.display();
        format!("cannot write to {shelf}: {error}; AGORACLE_CACHE can name another cache folder")
    };
    fs::create_dir_all(&shelf).map_err(unwritable)?;
    // The system releases the lock when the process ends, however it ends.
    let lock = File::create(shelf.join(format!("{key}.lock"))).map_err(unwritable)?;
    lock.lock().map_err(unwritable)?;
    if complete.exists() {
        return Ok(folder);
    }
    if folder.exists() {
        fs::remove_dir_all(&folder).map_err(unwritable)?;
    }
    fs::create_dir(&folder).map_err(unwritable)?;
    if let Err(error) = build(&folder) {
        // Only tidying: what stays behind is removed by the next attempt.
        fs::remove_dir_all(&folder).ok();
        return Err(error);
    }
    fs::write(&complete, "").map_err(unwritable)?;
    Ok(folder)
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn write(folder: &Path) -> Result<(), String> {
        assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
        fs::write(folder.join("product"), "whole").map_err(|error| error.to_string())
    }

    #[test]
    fn a_key_tells_where_the_parts_end() {
        assert_eq!(key(["ab", "c"]), key(["ab", "c"]));
        assert_ne!(key(["ab", "c"]), key(["a", "bc"]));
        assert_ne!(key(["a"]), key(["a", ""]));
    }

    #[test]
    fn of_concurrent_calls_one_builds() {
        let cache = tempfile::tempdir().unwrap();
        let (builds, start) = (AtomicUsize::new(0), Barrier::new(8));
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    start.wait();
                    let folder = built_in(cache.path(), "thing", "k", |folder| {
                        builds.fetch_add(1, Ordering::SeqCst);
                        std::thread::yield_now();
                        write(folder)
                    });
                    assert!(folder.unwrap().join("product").exists());
                });
            }
        });
        assert_eq!(builds.into_inner(), 1);
    }

    #[test]
    fn a_failed_or_interrupted_build_is_begun_anew() {
        let cache = tempfile::tempdir().unwrap();
        let failed = built_in(cache.path(), "thing", "k", |_| Err("no".to_owned()));
        assert_eq!(failed, Err("no".to_owned()));

        let folder = cache.path().join("thing/k");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("product"), "half").unwrap();
        built_in(cache.path(), "thing", "k", write).unwrap();
        assert_eq!(fs::read_to_string(folder.join("product")).unwrap(), "whole");
    }
}
