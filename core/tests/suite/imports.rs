//! No two source files import each other, directly or through others.

use std::collections::BTreeMap;
use std::path::Path;

/// The text of each module, by its path such as `scan::jumps`.
type Sources = BTreeMap<String, String>;

fn read(folder: &Path, prefix: &str, sources: &mut Sources) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = if name == "mod" { prefix.trim_end_matches(':').into() } else { format!("{prefix}{name}") };
        if path.is_dir() {
            read(&path, &format!("{module}::"), sources);
        } else {
            sources.insert(module, std::fs::read_to_string(path).unwrap());
        }
    }
}

/// The modules that the `use` lines of this one name. Those of its unit tests are indented, and do not count.
fn imports<'a>(sources: &'a Sources, module: &str) -> Vec<&'a str> {
    let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
    let mut found = Vec::new();
    for line in sources[module].lines() {
        let Some(path) = line.trim_start_matches("pub ").strip_prefix("use ") else { continue };
        let path = match path.split_once("::") {
            Some(("crate", rest)) => rest.into(),
            Some(("super", rest)) => format!("{parent}::{rest}"),
            _ => format!("{module}::{path}"),
        };
        let (start, list) = path.split_once('{').unwrap_or((&path, ""));
        for name in list.split(", ") {
            let whole = format!("{start}{name}::").replace([';', '}'], "");
            // The longest module that leads the path sorts last.
            let source =
                sources.keys().rfind(|source| whole.trim_start_matches(':').starts_with(&format!("{source}::")));
            found.extend(source.map(String::as_str).filter(|&source| source != module));
        }
    }
    found
}

/// What is left after taking away, again and again, the modules that import none of the others.
fn entangled(sources: &Sources) -> Vec<&str> {
    let mut left = Vec::from_iter(sources.keys().map(|module| (module.as_str(), imports(sources, module))));
    while let Some(free) = left.iter().position(|(_, used)| left.iter().all(|(other, _)| !used.contains(other))) {
        left.remove(free);
    }
    left.into_iter().map(|(module, _)| module).collect()
}

#[test]
fn the_imports_of_the_core_have_no_cycle() {
    let mut sources = Sources::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut sources);
    assert_eq!(entangled(&sources), [""; 0]);

    for (module, line) in [("store::entries", "use crate::select::Goal;"), ("scan::jumps", "use super::{Scanner, x};")]
    {
        let mut planted = sources.clone();
        planted.get_mut(module).unwrap().push_str(line);
        assert!(entangled(&planted).contains(&module), "{line}");
    }
}
