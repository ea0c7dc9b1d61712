//! Reads a crate's modules, and the paths that each one names, from its sources.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// Names from the crate's root down. A path into another crate starts with [`OUTSIDE`].
pub type Route = Vec<String>;
pub const OUTSIDE: &str = "::";

#[derive(Default)]
struct Module {
    /// What each `use` calls a path, as it is written.
    imports: BTreeMap<String, Route>,
    /// The paths in its code and its private imports. A re-export alone is no dependency.
    mentions: Vec<Route>,
    /// The lone words in its code, which matter if they are the names of re-exports.
    words: BTreeSet<String>,
}

pub struct Crate(BTreeMap<Route, Module>);

impl Crate {
    pub fn read(sources: &Path) -> Self {
        let root =
            ["lib.rs", "main.rs"].map(|name| sources.join(name)).into_iter().find(|file| file.exists());
        let mut modules = Self(BTreeMap::new());
        modules.read_file(&root.unwrap(), &[], sources);
        modules
    }

    /// Each module, with each path that it names, followed through imports and re-exports.
    pub fn mentions(&self) -> BTreeSet<(Route, Route)> {
        let mentions = self.0.iter().flat_map(|(route, module)| {
            let imports = module.words.iter().filter_map(|word| module.imports.get(word));
            module.mentions.iter().chain(imports).map(move |path| (route, path))
        });
        mentions.map(|(route, path)| (route.clone(), self.resolve(route, path))).collect()
    }

    /// The module that a resolved path names or lies in, unless it is another crate's.
    pub fn home<'a>(&self, path: &'a [String]) -> Option<&'a [String]> {
        let is_outside = path.first().is_some_and(|first| first == OUTSIDE);
        (0..=path.len())
            .rev()
            .map(|length| &path[..length])
            .find(|route| !is_outside && self.0.contains_key(*route))
    }

    fn resolve(&self, from: &[String], path: &[String]) -> Route {
        let mut here = from.to_vec();
        for (place, name) in path.iter().enumerate() {
            let child = [&here[..], &path[place..=place]].concat();
            match (name.as_str(), self.0[&here].imports.get(name)) {
                ("crate", _) => here.clear(),
                ("super", _) => drop(here.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => here = child,
                (_, Some(import)) if import[0] != *name => {
                    return self.resolve(&here, &[import, &path[place + 1..]].concat());
                }
                // Another crate, the prelude, or an item of the module itself.
                _ if place == 0 => return [&[OUTSIDE.to_owned()], path].concat(),
                _ => return child,
            }
        }
        here
    }

    fn read_file(&mut self, file: &Path, route: &[String], folder: &Path) {
        let text =
            std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        self.scan(text.parse().unwrap(), route, folder);
    }

    /// `folder` holds the files of the module's children.
    fn scan(&mut self, code: TokenStream, route: &[String], folder: &Path) {
        self.0.entry(route.to_vec()).or_default();
        let tokens: Vec<_> = code.into_iter().collect();
        let mut rest = &tokens[..];
        let mut is_public = false;
        while let Some((token, after)) = rest.split_first() {
            let item_length = || after.iter().position(ends_item).unwrap();
            rest = match token {
                TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]" => after
                    .get(after.iter().position(ends_item).unwrap_or(after.len()) + 1..)
                    .unwrap_or_default(),
                // The scope of `pub(super)` is no dependency.
                TokenTree::Group(_) if is_public => {
                    rest = after;
                    continue;
                }
                TokenTree::Group(group) => {
                    self.scan(group.stream(), route, folder);
                    after
                }
                TokenTree::Ident(word) if word == "mod" => {
                    self.read_child(&after[0].to_string(), &after[item_length()], route, folder);
                    &after[item_length() + 1..]
                }
                // `use<'a>` is a bound, and no import.
                TokenTree::Ident(word) if word == "use" && !is_mark(&after[0], '<') => {
                    let end = after.iter().position(|token| is_mark(token, ';')).unwrap();
                    self.0.get_mut(route).unwrap().import(&after[..end], &[], is_public);
                    &after[end..]
                }
                TokenTree::Ident(_) => {
                    let (path, after) = split_path(rest);
                    let module = self.0.get_mut(route).unwrap();
                    if path.len() > 1 {
                        module.mentions.push(path)
                    } else {
                        module.words.extend(path)
                    }
                    after
                }
                TokenTree::Punct(_) | TokenTree::Literal(_) => after,
            };
            is_public = matches!(token, TokenTree::Ident(word) if word == "pub");
        }
    }

    fn read_child(&mut self, name: &str, body: &TokenTree, parent: &[String], folder: &Path) {
        let route = [parent, &[name.to_owned()]].concat();
        let folder = folder.join(name);
        let file =
            Some(folder.with_extension("rs")).filter(|file| file.exists()).unwrap_or(folder.join("mod.rs"));
        match body {
            TokenTree::Group(inline) => self.scan(inline.stream(), &route, &folder),
            _ => self.read_file(&file, &route, &folder),
        }
    }
}

impl Module {
    fn import(&mut self, tree: &[TokenTree], prefix: &[String], is_public: bool) {
        let (names, rest) = split_path(tree);
        let mut path = [prefix, &names].concat();
        path.retain(|name| name != "self");
        if let Some(TokenTree::Group(branches)) = rest.last() {
            let branches: Vec<_> = branches.stream().into_iter().collect();
            for branch in branches.split(|token| is_mark(token, ',')).filter(|branch| !branch.is_empty()) {
                self.import(branch, &path, is_public);
            }
            return;
        }
        match rest.last() {
            Some(TokenTree::Ident(alias)) => drop(self.imports.insert(alias.to_string(), path.clone())),
            Some(_glob) => {}
            None => drop(self.imports.insert(path.last().unwrap().clone(), path.clone())),
        }
        self.mentions.extend(Some(path).filter(|_| !is_public));
    }
}

/// Takes `a::b::c` off the front.
fn split_path(mut tokens: &[TokenTree]) -> (Route, &[TokenTree]) {
    let mut path = Vec::new();
    while let [TokenTree::Ident(name), rest @ ..] = tokens {
        path.push(name.to_string());
        match rest {
            [TokenTree::Punct(colon), _, rest @ ..]
                if colon.as_char() == ':' && colon.spacing() == Spacing::Joint =>
            {
                tokens = rest
            }
            _ => return (path, rest),
        }
    }
    (path, tokens)
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn ends_item(token: &TokenTree) -> bool {
    is_mark(token, ';') || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}
