//! Each floor of the crate imports only from the floors below it.

use std::fs;
use std::path::{Path, PathBuf};

const FLOORS: [&str; 13] = [
    "limits",
    "by_keys",
    "error",
    "heap",
    "json",
    "watch",
    "number",
    "model",
    "formula",
    "engine",
    "policy",
    "solver",
    "certificate",
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn no_floor_imports_from_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let floor = |name: &str| FLOORS.iter().position(|floor| *floor == name);
    let mut imports = 0;
    for path in sources(root.clone()).into_iter().filter(|path| !path.ends_with("lib.rs")) {
        let top = path.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let own = floor(top.trim_end_matches(".rs")).expect(top);
        let text = fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for rest in line.split("crate::").skip(1) {
                let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(floor(name).is_some_and(|other| other <= own), "{path:?}: {line}");
                imports += 1;
            }
        }
    }
    assert!(imports > 50);
}
