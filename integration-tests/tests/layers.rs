//! In every crate, the top-level modules depend on each other one way, and none depends on `compat`.
//!
//! A module depends on another if its source has a path into it. Tests may use anything. A `pub use` of a `compat`
//! item only keeps a released path alive, so it is no dependency.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Item, UseTree, Visibility};

const COMPAT: &str = "compat";
/// Stands for the items that `lib.rs` itself defines.
const ROOT: &str = "lib.rs";

/// For each top-level module, the others that it uses, each with a file in which it does.
type Graph = BTreeMap<String, BTreeMap<String, PathBuf>>;

#[derive(Default)]
struct Survey {
    modules: BTreeSet<String>,
    /// The module from which `lib.rs` imports each name.
    imported_by_root: BTreeMap<String, String>,
    /// A module, the name that it looks up in the crate's root, and the file.
    lookups: Vec<(String, String, PathBuf)>,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.meta.to_token_stream().to_string() == "cfg (test)")
}

/// The file that a `#[path = "…"]` names.
fn named_file(attributes: &[Attribute]) -> Option<String> {
    let attribute = attributes.iter().find(|attribute| attribute.path().is_ident("path"))?;
    let value = attribute.meta.require_name_value().ok()?.value.to_token_stream();
    Some(syn::parse2::<syn::LitStr>(value).ok()?.value())
}

/// Each path of a `use`, with the name that it binds.
fn flatten(tree: &UseTree) -> Vec<(Vec<String>, String)> {
    let after = |first: &syn::Ident, (rest, name): (Vec<String>, String)| {
        ([vec![first.to_string()], rest].concat(), name)
    };
    match tree {
        UseTree::Path(path) => flatten(&path.tree).into_iter().map(|rest| after(&path.ident, rest)).collect(),
        UseTree::Name(name) => vec![(vec![name.ident.to_string()], name.ident.to_string())],
        UseTree::Rename(name) => vec![(vec![name.ident.to_string()], name.rename.to_string())],
        UseTree::Glob(_) => vec![(vec!["*".into()], "*".into())],
        UseTree::Group(group) => group.items.iter().flat_map(flatten).collect(),
    }
}

/// Every `a::b::c` among the tokens, also within macros and nested `use` items.
fn paths_in(tokens: TokenStream, prefix: &[String]) -> Vec<Vec<String>> {
    let (mut paths, mut path, mut colons) = (Vec::new(), Vec::new(), 0);
    for token in tokens {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
            TokenTree::Group(group) if colons == 2 => paths.extend(paths_in(group.stream(), &path)),
            other => {
                paths.push(std::mem::take(&mut path));
                match other {
                    TokenTree::Ident(name) => path = [prefix, &[name.to_string()]].concat(),
                    TokenTree::Group(group) => paths.extend(paths_in(group.stream(), &[])),
                    _ => {}
                }
            }
        }
        colons = 0;
    }
    paths.push(path);
    paths.retain(|path| !path.is_empty());
    paths
}

/// The name that `path`, written `depth` modules below the crate's root, looks up in that root.
fn name_in_root(path: &[String], depth: usize) -> Option<&String> {
    match path[0].as_str() {
        "crate" => path.get(1),
        "self" if depth == 0 => path.get(1),
        _ if path.iter().take_while(|name| *name == "super").count() == depth => path.get(depth),
        _ => None,
    }
}

impl Survey {
    fn read_file(&mut self, file: &Path, folder: &Path, within: &[String]) {
        let syntax = syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap();
        self.read_items(&syntax.items, file, folder, within);
    }

    fn read_items(&mut self, items: &[Item], file: &Path, folder: &Path, within: &[String]) {
        for item in items {
            let paths = match item {
                Item::Mod(module) if is_for_tests(&module.attrs) => continue,
                Item::Use(import) if is_for_tests(&import.attrs) => continue,
                Item::Mod(module) => {
                    let name = module.ident.to_string();
                    let (folder, within) = (folder.join(&name), [within, &[name]].concat());
                    self.modules.insert(within[0].clone());
                    let named = named_file(&module.attrs).map(|name| file.with_file_name(name));
                    let files = [named.unwrap_or(folder.with_extension("rs")), folder.join("mod.rs")];
                    match (&module.content, files.iter().find(|file| file.exists())) {
                        (Some((_, items)), _) => self.read_items(items, file, &folder, &within),
                        (None, file) => self.read_file(file.unwrap(), &folder, &within),
                    }
                    continue;
                }
                Item::Use(import) if within.is_empty() => {
                    for (path, name) in flatten(&import.tree) {
                        self.imported_by_root.insert(name, name_in_root(&path, 0).unwrap().clone());
                    }
                    continue;
                }
                Item::Use(import) => {
                    let is_public = matches!(import.vis, Visibility::Public(_));
                    let paths = flatten(&import.tree).into_iter().map(|(path, _)| path);
                    paths.filter(|path| !(is_public && path.iter().any(|name| name == COMPAT))).collect()
                }
                other => paths_in(other.to_token_stream(), &[]),
            };
            let module = within.first().map_or(ROOT, String::as_str);
            // In `lib.rs`, a lone word such as `config` is a variable, and not the module.
            let is_variable = |path: &&Vec<String>| {
                path.len() == 1 && within.is_empty() && path[0].starts_with(char::is_lowercase)
            };
            for path in paths.iter().filter(|path| !is_variable(path)) {
                let name = name_in_root(path, within.len());
                self.lookups.extend(name.map(|name| (module.to_owned(), name.clone(), file.to_owned())));
            }
        }
    }

    fn into_graph(self) -> Graph {
        let mut graph = Graph::new();
        for (module, name, file) in self.lookups {
            let source = self.imported_by_root.get(&name).filter(|_| !self.modules.contains(&name));
            let used = match source {
                Some(source) if self.modules.contains(source) => source.as_str(),
                Some(_other_crate) => continue,
                None if self.modules.contains(&name) => &name,
                None => ROOT,
            };
            if used != module {
                graph.entry(module).or_default().insert(used.to_owned(), file);
            }
        }
        graph
    }
}

fn graph_of(source: &Path) -> Graph {
    let mut survey = Survey::default();
    survey.read_file(&source.join("lib.rs"), source, &[]);
    survey.into_graph()
}

/// What is left of the graph without the modules that lead into no circle, or that no circle leads to.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.values_mut().for_each(|used| used.retain(|name, _| before.contains_key(name)));
        graph.retain(|module, used| !used.is_empty() && before.values().any(|by| by.contains_key(module)));
        if graph == before {
            return graph;
        }
    }
}

fn faults(source: &Path) -> Vec<String> {
    let graph = graph_of(source);
    let users_of_compat = graph.values().filter_map(|used| used.get(COMPAT));
    let mut faults: Vec<_> = users_of_compat.map(|file| format!("{} uses compat", file.display())).collect();
    for (module, used) in circles(graph) {
        faults.extend(
            used.iter().map(|(used, file)| format!("circle: {module} uses {used} in {}", file.display())),
        );
    }
    faults
}

/// The `src` folder of each of the product's libraries.
fn sources() -> Vec<PathBuf> {
    let folders = Path::new("..").read_dir().unwrap().map(|entry| entry.unwrap().path().join("src"));
    let sources: Vec<_> = folders.filter(|source| source.join("lib.rs").exists()).collect();
    assert!(sources.iter().any(|source| source.ends_with("core/src")));
    sources
}

#[test]
fn no_crate_has_an_import_circle_or_uses_its_compat_module() {
    let faults: Vec<_> = sources().iter().flat_map(|source| faults(source)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn faults_of(library: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lib.rs"), library).unwrap();
    faults(folder.path()).len()
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    let with = |a: &str| faults_of(&format!("pub use b::B; mod a {{ {a} }} mod b {{ use crate::a::A; }}"));
    assert_eq!(with(""), 0);
    assert_eq!(with("#[cfg(test)] mod tests { use crate::b::B; }"), 0);
    for a in [
        "use crate::b::B;",
        "use crate::{b::B, Other};",
        "use crate::B;",
        "use super::b;",
        "pub use crate::b::B;",
        "mod inner { use super::super::b::B; }",
        "fn f() -> crate::b::B {}",
        "fn f() { use crate::{b::B}; }",
        "fn f() { assert!(crate::b::g()) }",
    ] {
        assert_eq!(with(a), 2, "{a}");
    }
    assert_eq!(faults_of("fn f() { a::g() } mod a { use crate::f; }"), 2);
}

#[test]
fn compat_may_only_be_exported() {
    let with = |a: &str| faults_of(&format!("pub use compat::Old; mod compat {{}} mod a {{ {a} }}"));
    assert_eq!(with("pub use crate::compat::Old;"), 0);
    assert_eq!(with("use crate::compat::Old;"), 1);
    assert_eq!(with("use crate::Old;"), 1);
}

/// A comparison with one claim takes every other claim for the same thing, and would do so with a new one too.
#[test]
fn only_the_definition_of_the_claims_compares_them() {
    let comparison =
        regex::Regex::new(r"[!=]= \(?(\w+::)*Claim::|Claim::\w+\)? [!=]=|matches!\([^;]*Claim::").unwrap();
    let mut pending = sources();
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            _ if path.file_stem().is_some_and(|name| name == "tests") => {}
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
                assert!(!comparison.is_match(&text), "{} should ask the claim what it needs", path.display());
            }
        }
    }
}
