//! `include/tarn.h` is what cbindgen makes of this crate.

mod layout;

use std::path::Path;

const OPENING: &str = "#ifdef __cplusplus\nextern \"C\" {\n#endif // __cplusplus\n\n";
const CLOSING: &str = "#ifdef __cplusplus\n}  // extern \"C\"\n#endif  // __cplusplus\n\n";
/// The first declaration.
const FILTER: &str = "/** Defined in tarn_filter.h. */\nstruct tarn_filter;";

fn generate(root: &Path) -> String {
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    config.after_includes = Some(format!(
        "\n#define TARN_VERSION_MAJOR {}\n#define TARN_VERSION_MINOR {}\n#define TARN_VERSION_PATCH {}\n\
         #define TARN_VERSION_STRING \"{}\"\n\n{FILTER}",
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
    let header = String::from_utf8(header).unwrap().replace(OPENING, "");

    let (start, rest) = header.split_at(header.find(FILTER).unwrap());
    let (generated, end) = rest.split_once(CLOSING).unwrap();
    let declarations = layout::in_order_of_use(&format!("{generated}{}", include_str!("../../inline.h")));
    format!("{start}{OPENING}{declarations}\n\n{CLOSING}{end}")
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
