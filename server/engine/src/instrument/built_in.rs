//! The instruments that come with the program, each with a demo and a performance for the benchmark.

pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
    pub demo: &'static str,
    pub exercise: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(BuiltIn {
            name: $name,
            text: include_str!(concat!("../../instruments/", $name, ".toml")),
            demo: include_str!(concat!("../../scores/demo/", $name, ".score")),
            exercise: include_str!(concat!("../../scores/bench/", $name, ".score")),
        }),*]
    };
}

const FIRST_PUBLISHED: &str = "tromba-marina";

/// The concert instruments come first, and then the papers' as they were published.
pub const ALL: &[BuiltIn] = built_in!(
    "violin",
    "viola",
    "cello",
    "double-bass",
    "trumscheit",
    "amoeba-violin",
    "vielle",
    "sitar",
    "tanpura",
    "santur",
    "cuica",
    "singing-bowl",
    "bowed-bar",
    "tromba-marina",
    "bowed-string",
    "metal-string",
    "violino-arpa",
    "friction-drum",
    "bowed-sitar",
    "hammered-dulcimer",
    "hurdy-gurdy"
);

pub fn is_concert(name: &str) -> bool {
    ALL.iter().take_while(|built_in| built_in.name != FIRST_PUBLISHED).any(|built_in| built_in.name == name)
}

pub fn find(name: &str) -> Option<&'static BuiltIn> {
    ALL.iter().find(|built_in| built_in.name.eq_ignore_ascii_case(name))
}
