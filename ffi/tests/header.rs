//! `include/tarn.h` is what cbindgen makes of this crate.

use std::path::Path;

fn generate(root: &Path) -> String {
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    config.after_includes = Some(format!(
        "\n#define TARN_VERSION_MAJOR {}\n#define TARN_VERSION_MINOR {}\n#define TARN_VERSION_PATCH {}\n\
         #define TARN_VERSION_STRING \"{}\"\n\nstruct tarn_filter; /* defined in tarn_filter.h */",
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
        env!("CARGO_PKG_VERSION"),
    ));
    let mut header = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut header);
    // cbindgen's own trailer would stand outside the include guard.
    let end = "#endif  /* TARN_H */";
    String::from_utf8(header).unwrap().replace(end, &format!("{}\n{end}", include_str!("../inline.h")))
}

#[test]
fn the_header_has_not_drifted() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (path, header) = (root.join("../include/tarn.h"), generate(root));
    if std::env::var_os("TARN_WRITE_HEADER").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == header,
        "include/tarn.h is stale; its head says how to update it"
    );
}
