//! The rules of `docs/architecture.md` on who may know of whom, checked in the sources.

mod modules;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{Folder, repository};
use modules::{Crate, OUTSIDE};

/// Each module that uses a neighbour which leads back to it, as `user -> used`.
///
/// A folder counts as one module to those outside it. Inside, its `mod.rs` is a neighbour of its files, so a
/// parent that uses a child cannot be used by it.
fn imports_in_circles(sources: &Path) -> Vec<String> {
    let modules = Crate::read(sources);
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (user, path) in modules.mentions() {
        let Some(used) = modules.home(&path).filter(|used| **used != user) else { continue };
        let shared = user.iter().zip(used).take_while(|(a, b)| a == b).count();
        let [user, used] = [&user[..], used].map(|route| {
            let neighbour = route.get(shared).map_or("self", String::as_str);
            route[..shared].iter().map(|folder| format!("{folder}::")).collect::<String>() + neighbour
        });
        uses.entry(user).or_default().insert(used);
    }
    let leads_to = |start: &String, goal: &String| {
        let mut seen = BTreeSet::from([start]);
        let mut open = vec![start];
        while let Some(module) = open.pop() {
            open.extend(uses.get(module).into_iter().flatten().filter(|next| seen.insert(next)));
        }
        seen.contains(goal)
    };
    let imports = uses.iter().flat_map(|(user, all)| all.iter().map(move |used| (user, used)));
    imports
        .filter(|(user, used)| leads_to(used, user))
        .map(|(user, used)| format!("{user} -> {used}"))
        .collect()
}

fn workspace_members() -> Vec<String> {
    let manifest = std::fs::read_to_string(repository().join("Cargo.toml")).unwrap();
    let list = manifest.split_once("members = [").unwrap().1.split_once(']').unwrap().0;
    list.split('"').skip(1).step_by(2).map(Into::into).collect()
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let members = workspace_members();
    assert!(members.contains(&"server".into()), "{members:?}");
    let mut found = String::new();
    for member in members {
        for import in imports_in_circles(&repository().join(&member).join("src")) {
            found += &format!("\n{member}: {import}");
        }
    }
    assert!(found.is_empty(), "these imports are part of a circle:{found}");
}

#[test]
fn circles_are_found_however_they_are_written() {
    let circles = |root: &str, a: &str, b: &str| {
        let folder = Folder::new();
        folder.write("lib.rs", format!("mod a; mod b; {root}"));
        folder.write("a.rs", a);
        folder.write("b/mod.rs", "mod inner; pub use inner::B;");
        folder.write("b/inner.rs", b);
        imports_in_circles(&folder.path("")).join(", ")
    };
    let both = "a -> b, b -> a";
    assert_eq!(circles("", "use crate::b::B;", "use crate::{a::{self}};"), both);
    assert_eq!(circles("", "fn f() { g!(super::b::B) }", "use super::super::a::*;"), both);
    assert_eq!(circles("pub use a::A as C;", "use crate::b::B;", "use crate::C;"), both);
    assert_eq!(circles("pub use a::A; struct Root(A);", "use crate::Root;", ""), "a -> self, self -> a");

    assert_eq!(
        circles("pub use a::A; struct Root;", "use crate::Root;", "struct B; use super::B as Again;"),
        ""
    );
    assert_eq!(circles("", "use crate::b::B;", "// crate::a::A\n#[cfg(test)] mod t { use crate::a; }"), "");
}

#[test]
fn the_sequencer_names_no_thread_file_socket_or_clock() {
    let mentions = Crate::read(&repository().join("server/sequencer/src")).mentions();
    let of_std = mentions.iter().filter_map(|(user, path)| match &path[..] {
        [outside, std, module, ..] if outside == OUTSIDE && std == "std" => Some((user, module.as_str())),
        _ => None,
    });
    let of_std: Vec<_> = of_std.collect();
    assert!(of_std.iter().any(|(_, module)| *module == "collections"), "the sources were not read");
    for (user, module) in of_std {
        let is_banned = ["thread", "fs", "path", "net", "time", "process", "env"].contains(&module);
        assert!(!is_banned, "{} uses std::{module}", user.join("::"));
    }
}
