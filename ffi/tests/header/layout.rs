//! Lays the header out for reading. cbindgen sorts by kind, and order.txt by use.
//!
//! In order.txt, a line that starts with `#` is a heading. The other lines list names, which may end in `*`.

const LINE_LENGTH: usize = 120;

/// Sorts the declarations, which are separated by empty lines, under their headings.
pub fn in_order_of_use(declarations: &str) -> String {
    let mut left: Vec<&str> = declarations.trim().split("\n\n").collect();
    let mut paragraphs = Vec::new();
    for line in include_str!("order.txt").lines() {
        if let Some(heading) = line.strip_prefix("# ") {
            paragraphs.push(format!("/* ---- {heading} ---- */"));
            continue;
        }
        for pattern in line.split_whitespace() {
            let found: Vec<_> = left.extract_if(.., |declaration| matches(pattern, name_of(declaration))).collect();
            assert!(!found.is_empty(), "order.txt lists {pattern}, which is not declared");
            paragraphs.extend(found.into_iter().map(with_short_comments));
        }
    }
    assert!(left.is_empty(), "ffi/tests/header/order.txt has no place for {}", name_of(left[0]));
    paragraphs.join("\n\n")
}

fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
}

fn name_of(declaration: &str) -> &str {
    let is_comment = |line: &str| line.starts_with("/*") || line.starts_with(" *");
    let line = declaration.lines().find(|line| !is_comment(line)).expect("each comment belongs to a declaration");
    if let Some(definition) = line.strip_prefix("#define ") {
        return definition.split(' ').next().unwrap();
    }
    // The name of a function, struct or typedef is the last word before one of these.
    let head = line.split(['(', '{', ';']).next().unwrap();
    head.trim_end().rsplit([' ', '*']).next().unwrap()
}

/// cbindgen gives three lines to a comment of one.
fn with_short_comments(declaration: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in declaration.lines() {
        if let [.., opening, text] = &lines[..]
            && opening.trim() == "/**"
            && line.trim() == "*/"
        {
            let joined = format!("{opening}{} */", text.trim_start().trim_start_matches('*'));
            if joined.chars().count() <= LINE_LENGTH {
                lines.truncate(lines.len() - 2);
                lines.push(joined);
                continue;
            }
        }
        lines.push(line.to_owned());
    }
    lines.join("\n")
}
