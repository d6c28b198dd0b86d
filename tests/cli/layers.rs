//! Modules depend in one direction, as `docs/architecture.md` draws them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::own;

/// Each may use only those before it.
const LAYERS: [&str; 19] = [
    "logging",
    "math",
    "text",
    "progress",
    "files",
    "polyhedron",
    "solid",
    "deck",
    "brlcad",
    "toolpath",
    "apt",
    "imaging",
    "contour",
    "drawing",
    "scene",
    "render",
    "ui",
    "cli",
    "api",
];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn no_module_uses_one_above_it() {
    for (level, layer) in LAYERS.iter().enumerate() {
        // A test may use any layer to set itself up.
        for path in files(&Path::new(&own("src")).join(layer)) {
            let text = fs::read_to_string(&path).unwrap();
            let is_test =
                path.strip_prefix(own("src")).unwrap().to_string_lossy().contains("tests");
            let code = text
                .split("#[cfg(test)]\nmod tests {")
                .next()
                .filter(|_| !is_test)
                .unwrap_or_default();
            for above in &LAYERS[level + 1..] {
                assert!(
                    !code.contains(&format!("crate::{above}::")),
                    "{} uses {above}",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes = std::collections::BTreeMap::<String, Vec<PathBuf>>::new();
    // The library's types wrap those whose names they have.
    for path in LAYERS
        .iter()
        .filter(|&&layer| layer != "api")
        .flat_map(|layer| files(&Path::new(&own("src")).join(layer)))
    {
        let is_test = path.strip_prefix(own("src")).unwrap().to_string_lossy().contains("test");
        for line in fs::read_to_string(&path)
            .unwrap()
            .lines()
            .filter(|line| !is_test && !line.starts_with([' ', '/']))
        {
            let mut words = line
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .skip_while(|word| !["struct", "enum", "trait", "type"].contains(word));
            // Each command has its `Args`.
            if let Some(name) = words.nth(1).filter(|&name| name != "Args") {
                homes.entry(name.into()).or_default().push(path.clone());
            }
        }
    }
    homes.retain(|_, paths| paths.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
