//! The command's modules depend on each other one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

fn source(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn no_module_depends_on_itself_through_another() {
    let mut uses = BTreeMap::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (module, text) = (path.file_stem().unwrap().to_str().unwrap().to_owned(), source(&path));
        assert!(!text.contains("crate::{"), "{module}: name one module in each `use crate::`");
        let named = |rest: &str| rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
        let used: BTreeSet<String> =
            text.split("crate::").skip(1).map(named).filter(|used| *used != module).collect();
        uses.insert(module, used);
    }
    assert!(uses["commands"].contains("failure"));
    while let Some((lowest, _)) =
        uses.iter().find(|(_, used)| used.iter().all(|used| !uses.contains_key(used)))
    {
        uses.remove(&lowest.clone());
    }
    assert!(uses.is_empty(), "there is a cycle among {uses:#?}");
}
