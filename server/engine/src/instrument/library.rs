//! Where instrument files come from, and the blueprints already made of them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stickslip_protocol::{name, toml_text};

use super::blueprint::Blueprint;
use super::built_in;
use super::cache::Cache;
use super::compile::{self, Setup};
use crate::budget::Budget;
use crate::document::{LoadError, Value};
use crate::memory::{Memory, Reservation, Shortage};

const MOST_BYTES: u64 = 256 * 1024;
const MOST_FILES_EXTENDED: usize = 8;
/// Of compiling one instrument for a live server, in the physics' unit: about 3 s.
const MOST_LIVE_EFFORT: u64 = 10_000_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    BuiltIn(&'static str),
    File(PathBuf),
}

impl Source {
    fn label(&self) -> String {
        match self {
            Source::BuiltIn(name) => format!("{name}.toml (built in)"),
            Source::File(path) => path.display().to_string(),
        }
    }

    /// In lower case, as messages and `extends` have it.
    fn name(&self) -> String {
        match self {
            Source::BuiltIn(name) => (*name).to_owned(),
            Source::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase(),
        }
    }

    fn read(&self) -> Result<String, LoadError> {
        let path = match self {
            Source::BuiltIn(name) => {
                return Ok(built_in::find(name).map_or("", |found| found.text).to_owned());
            }
            Source::File(path) => path,
        };
        let refuse = |cause: &dyn std::fmt::Display| LoadError::new(format!("{}: {cause}", path.display()));
        // Opening a pipe would wait for ever.
        if !path.metadata().map_err(|error| refuse(&error))?.is_file() {
            return Err(refuse(&"not an ordinary file"));
        }
        let file = std::fs::File::open(path).map_err(|error| refuse(&error))?;
        toml_text::read(file, MOST_BYTES).map_err(|error| refuse(&error))
    }

    fn is_same_as(&self, other: &Source) -> bool {
        match (self, other) {
            (Source::File(a), Source::File(b)) => {
                a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
            }
            _ => self == other,
        }
    }
}

/// A file and those that it extends, nearest first.
type Lineage = Vec<(Source, String)>;

/// The built-in instruments and a user's directory. Several threads may build from it at once.
pub struct Library {
    directory: Option<PathBuf>,
    compiled: Cache<(Source, Setup)>,
    memory: Memory,
    most_effort: u64,
}

impl Library {
    pub fn new(directory: Option<PathBuf>) -> Self {
        Self { directory, compiled: Cache::new(), memory: Memory::new(usize::MAX), most_effort: u64::MAX }
    }

    /// Limits the bytes of its blueprints, together with those that are [reserved](Self::reserve) for voices.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Memory::new(bytes), ..self }
    }

    /// Refuses the instruments that would take more than some seconds to compile, by an estimate.
    pub fn with_quick_builds(self) -> Self {
        Self { most_effort: MOST_LIVE_EFFORT, ..self }
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// Reserves memory for a voice. Blueprints that no voice plays make room for it.
    pub fn reserve(&self, bytes: usize) -> Result<Reservation, Shortage> {
        let mut reservation = self.memory.open();
        if reservation.grow(bytes).is_err() {
            self.compiled.forget_idle();
            reservation.grow(bytes)?;
        }
        Ok(reservation)
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = built_in::ALL.iter().map(|built_in| built_in.name.to_owned()).collect();
        for (name, _) in self.directory.as_deref().map(files_in).unwrap_or_default() {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// An instrument's file, ready to edit.
    pub fn text(&self, name: &str) -> Result<String, LoadError> {
        self.find(name, None).map_err(LoadError::new)?.read()
    }

    /// The one-line description, without building.
    pub fn description(&self, name: &str) -> Result<String, LoadError> {
        let source = self.find(name, None).map_err(LoadError::new)?;
        let text = source.read()?;
        compile::description(&merged(self.layers(source, text)?.0))
    }

    /// Reads the file afresh. An unchanged file gives the same `Arc` again, at once. `name` is never a path.
    pub fn load(&self, name: &str, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        self.load_source(self.find(name, None).map_err(LoadError::new)?, setup)
    }

    pub fn load_file(&self, path: &Path, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        self.load_source(Source::File(path.to_owned()), setup)
    }

    /// Whether it is one of the built-ins that are made to sound like the real thing.
    pub fn is_concert(name: &str) -> bool {
        built_in::is_concert(name)
    }

    /// A built-in's demo, as a score that adds its own voice.
    pub fn demo(name: &str) -> Option<&'static str> {
        built_in::find(name).map(|built_in| built_in.demo)
    }

    /// A built-in's benchmark performance, as a score that plays a voice `v` for 4 s without adding it.
    pub fn exercise(name: &str) -> Option<&'static str> {
        built_in::find(name).map(|built_in| built_in.exercise)
    }

    /// Looks beside the file that asks, then in the directory, then among the built-ins. A file never finds
    /// itself, so it can extend the built-in whose name it takes over. A built-in finds only built-ins.
    fn find(&self, name: &str, asking: Option<&Source>) -> Result<Source, String> {
        let mut directories = Vec::new();
        if let Some(Source::File(path)) = asking {
            directories
                .push(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")));
        }
        if !matches!(asking, Some(Source::BuiltIn(_))) {
            directories.extend(self.directory.as_deref());
        }
        let files =
            directories.into_iter().flat_map(files_in).filter(|(found, _)| found.eq_ignore_ascii_case(name));
        let mut sources = files
            .map(|(_, path)| Source::File(path))
            .chain(built_in::find(name).map(|found| Source::BuiltIn(found.name)));
        sources.find(|source| asking.is_none_or(|asking| !asking.is_same_as(source))).ok_or_else(|| {
            let shown: String =
                name.chars().take(name::MAX_NAME_LENGTH).flat_map(char::escape_debug).collect();
            let others = self.names().into_iter().filter(|other| !other.eq_ignore_ascii_case(name));
            format!("no instrument is called `{shown}`{}", name::suggestion(name, others))
        })
    }

    /// The document, and then all that it extends.
    fn layers(&self, source: Source, text: String) -> Result<(Vec<Value>, Lineage), LoadError> {
        let mut layers = vec![Value::parse(&source.label(), &text)?];
        let mut lineage = vec![(source, text)];
        while let Some(extends) = layers.last().and_then(|layer| layer.get("extends")) {
            let parent = self.find(extends.text()?, lineage.last().map(|(source, _)| source));
            let parent = parent.map_err(|cause| extends.error(cause))?;
            if lineage.iter().any(|(source, _)| source.is_same_as(&parent)) {
                return Err(extends.error("the files extend each other in a circle"));
            }
            if lineage.len() > MOST_FILES_EXTENDED {
                return Err(
                    extends.error(format!("a file extends at most {MOST_FILES_EXTENDED} others in a chain"))
                );
            }
            let text = parent.read()?;
            layers.push(Value::parse(&parent.label(), &text)?);
            lineage.push((parent, text));
        }
        layers.iter().try_for_each(compile::check_format)?;
        Ok((layers, lineage))
    }

    fn load_source(&self, source: Source, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        let text = source.read()?;
        let (layers, lineage) = self.layers(source.clone(), text)?;
        let unheeded = compile::unheeded_part(&layers);
        let document = merged(layers);
        let on_disk = |(source, _): &(Source, String)| {
            if let Source::File(path) = source { Some(path.clone()) } else { None }
        };
        let names = lineage.iter().map(|(source, _)| source.name()).collect();
        let fingerprint = BuildHasherDefault::<DefaultHasher>::default().hash_one(&lineage);
        let compile = || compile::compile(&document, setup, Budget::new(&self.memory, self.most_effort));
        self.compiled.get_or_compile(&(source, setup), fingerprint, || {
            unheeded.iter().for_each(|warning| tracing::warn!("{warning}"));
            let compiled = match compile() {
                Err(error) if error.is_lack_of_memory() && self.compiled.forget_idle() => compile(),
                outcome => outcome,
            };
            Ok(Blueprint::new(compiled?, lineage.iter().filter_map(on_disk).collect(), names))
        })
    }
}

fn merged(mut layers: Vec<Value>) -> Value {
    let top = layers.remove(0);
    layers.into_iter().fold(top, Value::over)
}

/// Each `NAME.toml` with its name in lower case, in the order of the names.
fn files_in(directory: &Path) -> Vec<(String, PathBuf)> {
    let named = |path: PathBuf| {
        let stem = path.file_stem()?.to_str()?.to_lowercase();
        (path.extension()?.eq_ignore_ascii_case("toml") && !stem.starts_with('.')).then_some((stem, path))
    };
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.filter_map(|entry| named(entry.path())).collect();
    files.sort();
    files
}
