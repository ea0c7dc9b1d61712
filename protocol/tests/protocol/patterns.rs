use proptest::prelude::*;
use stickslip_protocol::Pattern;
use stickslip_protocol::pattern::{PatternError, Segment};

#[test]
fn patterns_follow_the_standard() {
    for (pattern, matching, others) in [
        ("/v[1-3]", "/v1 /v2 /v3", "/v4 /v- /v /v12"),
        ("/v{1,10}", "/v1 /v10", "/v /v0 /v100"),
        ("/v[!1]", "/v2 /va", "/v1 /v /v22"),
        ("/[0-9][0-9]", "/42", "/4 /421 /4a"),
        ("/bow*", "/bow /bow1 /bowed", "/bo /bow/force /elbow"),
        ("/*/f?rce", "/bow/force", "/force /a/b/force /bow/frce"),
        ("/[a-]x[b!]", "/axb /-x!", "/bxb"),
        ("/a{,b}c", "/ac /abc", "/abbc"),
        ("/Voice/T/", "/voice/t", "/voice /voice/t/x voice/t"),
    ] {
        let parsed = Pattern::parse(pattern).unwrap();
        matching.split(' ').for_each(|address| assert!(parsed.matches(address), "{pattern} {address}"));
        others.split(' ').for_each(|address| assert!(!parsed.matches(address), "{pattern} {address}"));
    }
}

#[test]
fn unbalanced_brackets_are_named() {
    assert_eq!(Pattern::parse("/a[1/b]"), Err(PatternError::Unclosed('[')));
    assert_eq!(Pattern::parse("/{a,b"), Err(PatternError::Unclosed('{')));
    assert_eq!(Pattern::parse("/a}"), Err(PatternError::Unopened('}')));
}

#[test]
fn patterns_that_would_backtrack_for_ever_finish() {
    for pattern in ["*a".repeat(60), "{a,aa,}".repeat(35)] {
        assert!(!Segment::parse(&(pattern + "b")).unwrap().matches(&"a".repeat(127)));
    }
    assert!(Pattern::parse(&"/*".repeat(129)).is_err());
}

/// The definition, by backtracking.
fn matches_naively(tokens: &[&str], name: &str) -> bool {
    let Some((token, rest)) = tokens.split_first() else { return name.is_empty() };
    (0..=name.len()).any(|length| {
        let fits = match *token {
            "*" => true,
            "?" | "[a-b]" => length == 1,
            "[!a]" => &name[..length] == "b",
            "{a,ab,}" => ["a", "ab", ""].contains(&&name[..length]),
            literal => &name[..length] == literal,
        };
        fits && matches_naively(rest, &name[length..])
    })
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn the_matcher_agrees_with_the_definition(
        tokens in prop::collection::vec(prop::sample::select(&["a", "b", "*", "?", "[a-b]", "[!a]", "{a,ab,}"]), 1..6),
        name in "[ab]{0,6}",
    ) {
        prop_assert_eq!(Segment::parse(&tokens.concat()).unwrap().matches(&name), matches_naively(&tokens, &name));
    }

    #[test]
    fn no_text_crashes_the_matcher(pattern in r"/[\]\[{}*?!,/aé-]{0,12}", address in "/[aé/]{0,8}") {
        if let Ok(pattern) = Pattern::parse(&pattern) {
            prop_assert!(!pattern.is_literal() || pattern.matches(&address) == (pattern.as_str() == address));
            pattern.matches(&address);
        }
    }
}
