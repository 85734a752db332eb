//! `rename_all`, with serde's names and meanings.

/// Turns a Rust name into an XML name.
pub type Case = fn(&str) -> String;

pub const CASES: [(&str, Case); 8] = [
    ("lowercase", str::to_lowercase),
    ("UPPERCASE", str::to_uppercase),
    ("PascalCase", pascal),
    ("camelCase", |name| with_first(&pascal(name), str::to_lowercase)),
    ("snake_case", |name| parted(name, '_').to_lowercase()),
    ("SCREAMING_SNAKE_CASE", |name| parted(name, '_').to_uppercase()),
    ("kebab-case", |name| parted(name, '-').to_lowercase()),
    ("SCREAMING-KEBAB-CASE", |name| parted(name, '-').to_uppercase()),
];

fn pascal(name: &str) -> String {
    name.split('_').map(|word| with_first(word, str::to_uppercase)).collect()
}

fn with_first(word: &str, case: Case) -> String {
    let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
    case(first) + rest
}

/// With `joint` between the words of a field's or a variant's name.
fn parted(name: &str, joint: char) -> String {
    let mut out = String::new();
    for c in name.chars() {
        if c.is_uppercase() && !out.is_empty() && !out.ends_with(joint) {
            out.push(joint);
        }
        out.push(if c == '_' { joint } else { c });
    }
    out
}

#[cfg(test)]
mod tests {
    #[test]
    fn fields_and_variants_take_each_case() {
        let all = |name| super::CASES.map(|(_, case)| case(name)).join(" ");
        assert_eq!(
            all("due_date2"),
            "due_date2 DUE_DATE2 DueDate2 dueDate2 due_date2 DUE_DATE2 due-date2 DUE-DATE2"
        );
        assert_eq!(all("DueDate"), "duedate DUEDATE DueDate dueDate due_date DUE_DATE due-date DUE-DATE");
    }
}
