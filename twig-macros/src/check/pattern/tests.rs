use super::*;

#[test]
fn what_cannot_be_matched_as_xpath_means_it_is_refused() {
    for (pattern, flags, cause) in [
        (r"(a)\1", "", "back-references"),
        ("a(?=b)", "", "look-around"),
        (r"\bword", "", "means nothing"),
        (r"\p{IsOgham}", "", "block"),
        ("[a", "", "not closed"),
        ("(a", "", "not valid"),
        ("a", "g", "unknown flag"),
        ("a*", "", "empty string"),
        ("[a-[a]]|^", "m", "empty string"),
        (r"\p{Letters}", "im", "not valid"),
    ] {
        let message = translate(pattern, flags, "replace").unwrap_err();
        assert!(message.contains(cause), "{pattern}: {message}");
    }
    assert_eq!(["$1\\$", "$", "\\n"].map(is_replacement), [true, false, false]);
}

#[test]
fn a_pattern_is_refused_only_where_it_would_take_hundreds_of_megabytes() {
    let groups = |count, copies| format!("(?:{}){{{copies}}}", "(a)".repeat(count));
    for pattern in
        [r"^\w{1,255}$", r"\w{1,1000}", r"\p{Lu}{1400}", ".{1,30000}", "a{330000}", &groups(1000, 2)]
    {
        assert!(translate(pattern, "m", "matches").is_ok(), "{pattern}");
    }
    for (pattern, cause) in [
        (r"(\w{1000}){1000}", "too large"),
        ("((a{4294967295}){4294967295,}){0,4294967295}", "too large"),
        ("(a|){100000000}", "too large"),
        (&groups(100, 1000), "too many groups"),
    ] {
        assert!(translate(pattern, "", "matches").unwrap_err().contains(cause), "{pattern}");
    }
}

#[test]
fn only_what_xpath_does_not_allow_is_doubted() {
    let doubt = |pattern| translate(pattern, "", "matches").unwrap().1.map(|doubt| doubt.0);
    for (pattern, cause) in [
        ("[[:alpha:]]", "[:name:]"),
        ("[^_[:^digit:]]", "[:name:]"),
        ("[a-z&&[^aeiou]]", "&&["),
        ("[a-c[x-z]]", "inside a class"),
        ("[a-z-[[b]]", "inside a class"),
        (r"[a-z0-9_.-\w]", "range"),
        (r"[\.-\d]", "range"),
        ("[]a]", "empty"),
        ("[^]a]", "empty"),
        ("a++", "quantifier"),
        ("a{2}{3}", "quantifier"),
    ] {
        assert!(doubt(pattern).is_some_and(|doubt| doubt.contains(cause)), "{pattern}");
    }
    for pattern in [
        r"[\[:a:\]]",
        "[a-z-[aeiou]]",
        "[a&&b]",
        r"[a-z0-9-\w]",
        r"[\w-.]",
        r"[.\-\w]",
        r"[-\w]",
        r"[+-\.]",
        r"[!-\]]",
        "a+?b{2}?",
        r"\++[*]*\p{L}{2}(?:a*)+",
        "a}+",
    ] {
        assert_eq!(doubt(pattern), None, "{pattern}");
    }
}
