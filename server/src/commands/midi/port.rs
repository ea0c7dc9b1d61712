//! The only code that touches the system's MIDI ports.

use anyhow::anyhow;
use midir::{MidiInput, MidiInputConnection};

/// Open until it is dropped.
pub struct Port {
    pub name: String,
    _connection: MidiInputConnection<()>,
}

pub struct Ports(MidiInput);

fn client() -> anyhow::Result<MidiInput> {
    let hint =
        if cfg!(target_os = "linux") { "; is the ALSA sequencer there (modprobe snd-seq)?" } else { "" };
    MidiInput::new("stickslip").map_err(|error| anyhow!("{error}{hint}"))
}

/// Core MIDI brings its list of ports up to date only in the run loop of the thread that made the first client.
fn hear_of_changes() {
    #[cfg(target_os = "macos")]
    {
        use core_foundation::runloop::{CFRunLoop, CFRunLoopRunResult, kCFRunLoopDefaultMode};
        // SAFETY: the system's constant is set before the program starts, and never changes.
        let mode = unsafe { kCFRunLoopDefaultMode };
        let turn = || CFRunLoop::run_in_mode(mode, std::time::Duration::ZERO, true);
        while matches!(turn(), CFRunLoopRunResult::HandledSource) {}
    }
}

impl Ports {
    pub fn new() -> anyhow::Result<Self> {
        client().map(Self)
    }

    pub fn names(&self) -> Vec<String> {
        hear_of_changes();
        self.0.ports().iter().filter_map(|port| self.0.port_name(port).ok()).collect()
    }
}

impl Port {
    pub fn open(name: &str, mut receive: impl FnMut(&[u8]) + Send + 'static) -> anyhow::Result<Self> {
        let input = client()?;
        let port = input.ports().into_iter().find(|port| input.port_name(port).is_ok_and(|own| own == name));
        let port = port.ok_or_else(|| anyhow!("{name} has gone"))?;
        let connection = input.connect(&port, "in", move |_, bytes, ()| receive(bytes), ());
        Ok(Self { name: name.into(), _connection: connection.map_err(|error| anyhow!("{name}: {error}"))? })
    }

    #[cfg(unix)]
    pub fn create(name: &str, mut receive: impl FnMut(&[u8]) + Send + 'static) -> anyhow::Result<Self> {
        use midir::os::unix::VirtualInput;
        let connection = client()?.create_virtual(name, move |_, bytes, ()| receive(bytes), ());
        Ok(Self { name: name.into(), _connection: connection.map_err(|error| anyhow!("{name}: {error}"))? })
    }

    #[cfg(not(unix))]
    pub fn create(_: &str, _: impl FnMut(&[u8]) + Send + 'static) -> anyhow::Result<Self> {
        Err(anyhow!("this system has no virtual MIDI ports"))
    }
}

/// A full name wins over a part of one. ALSA's loopback port is always there, so it is never the default.
pub fn choose<'a>(names: &'a [String], wanted: Option<&str>) -> Option<&'a String> {
    let Some(wanted) = wanted else { return names.iter().find(|name| !name.starts_with("Midi Through")) };
    let matching = names.iter().filter(|name| name.to_lowercase().contains(&wanted.to_lowercase()));
    matching.min_by_key(|name| !name.eq_ignore_ascii_case(wanted))
}

/// The port that was called `former` before it was unplugged.
pub fn find_again<'a>(names: &'a [String], former: &str) -> Option<&'a String> {
    names.iter().find(|name| is_same_device(name, former))
}

/// ALSA ends a name with an address such as `20:0`, which may be another each time.
pub fn is_same_device(one: &str, other: &str) -> bool {
    fn without_address(name: &str) -> &str {
        let is_address = |end: &str| end.contains(':') && end.chars().all(|c| c.is_ascii_digit() || c == ':');
        name.rsplit_once(' ').filter(|(_, end)| is_address(end)).map_or(name, |(start, _)| start)
    }
    without_address(one) == without_address(other)
}
