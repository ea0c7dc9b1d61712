//! PipeWire as a desktop runs it, with WirePlumber and its PulseAudio side. Its cards are null sinks.

use crate::support::{Process, Studio, succeeds, wait_until};

pub const STEREO: &str = "FL,FR";

/// WirePlumber 0.4's own list, without all that looks for hardware or needs a session's bus.
const WITHOUT_HARDWARE: &str = r#"
load_module("metadata")
device_defaults.enable()
stream_defaults.enable()
load_script("suspend-node.lua")
"#;

/// The same for WirePlumber 0.5.
const PROFILE_WITHOUT_HARDWARE: &str = "wireplumber.profiles = { main = {
    hardware.audio = disabled, hardware.bluetooth = disabled, hardware.video-capture = disabled
} }";

pub struct Desktop<'a> {
    studio: &'a Studio,
    /// They end in this order.
    daemons: [Process; 3],
}

impl<'a> Desktop<'a> {
    /// It has no card yet.
    pub fn start(studio: &'a Studio) -> Self {
        let configure = |file: &str, text| studio.folder.write(&format!(".config/wireplumber/{file}"), text);
        configure("main.lua.d/90-enable-all.lua", WITHOUT_HARDWARE);
        configure("bluetooth.lua.d/90-enable-all.lua", "");
        configure("wireplumber.conf.d/no-hardware.conf", PROFILE_WITHOUT_HARDWARE);
        let core = studio.daemon(&mut studio.command("pipewire"), "pw-cli info 0");
        let manager = studio.daemon(&mut studio.command("wireplumber"), "pw-cli info 0");
        let pulse = studio.daemon(&mut studio.command("pipewire-pulse"), "pactl info");
        let desktop = Self { studio, daemons: [pulse, manager, core] };
        desktop.wait_for_port("auto_null:playback_FR");
        desktop
    }

    /// `positions` are the labels of its outputs.
    pub fn plug(&self, card: &str, positions: &str) {
        let sink = format!(
            "factory.name=support.null-audio-sink media.class=Audio/Sink audio.position=[{positions}]"
        );
        self.create(card, &sink);
        self.wait_for_port(&format!("{card}:playback_{}", positions.rsplit(',').next().unwrap()));
    }

    /// It hears a sine.
    pub fn plug_microphone(&self, card: &str) {
        let library = "library.name=audiotestsrc/libspa-audiotestsrc";
        self.create(card, &format!("factory.name=audiotestsrc {library} media.class=Audio/Source"));
        self.wait_for_port(&format!("{card}:capture_FR"));
    }

    pub fn unplug(&self, card: &str) {
        self.run(&format!("pw-cli destroy {card}"));
    }

    /// Sets the `quantum` or the `rate` of the whole graph.
    pub fn force(&self, setting: &str, value: u32) {
        self.run(&format!("pw-metadata -n settings 0 clock.force-{setting} {value}"));
        let question = if setting == "rate" { "pw-jack jack_samplerate" } else { "pw-jack jack_bufsize" };
        wait_until("the graph has changed", || self.run(question).contains(&value.to_string()));
    }

    /// The ports that one of the server's is linked to.
    pub fn links_of(&self, port: &str) -> Vec<String> {
        let listing = self.run("pw-link --links");
        let after = listing.lines().skip_while(|line| *line != format!("stickslip:{port}")).skip(1);
        after.map_while(|line| Some(line.strip_prefix("  |")?[2..].trim().to_owned())).collect()
    }

    #[track_caller]
    pub fn wait_for_links(&self, port: &str, peers: &[&str]) {
        wait_until(&format!("{port} is linked to {peers:?}"), || self.links_of(port) == peers);
    }

    /// Moves the server's stream as a user does in a mixer. It asks until PipeWire has done so.
    pub fn move_stream(&self, card: &str) {
        wait_until("PipeWire has moved the stream", || {
            let streams = self.run("pactl list short sink-inputs");
            let stream = streams.split('\t').next().unwrap();
            self.studio.command(&format!("pactl move-sink-input {stream} {card}")).output().unwrap();
            self.links_of("output_FL") == [format!("{card}:playback_FL")]
        });
    }

    pub fn run(&self, line: &str) -> String {
        succeeds(&mut self.studio.command(line))
    }

    fn create(&self, name: &str, properties: &str) {
        let properties = format!("{{ node.name={name} object.linger=true {properties} }}");
        succeeds(self.studio.command("pw-cli create-node adapter").arg(properties));
    }

    /// WirePlumber makes a node's ports.
    fn wait_for_port(&self, port: &str) {
        wait_until(&format!("there is a port {port}"), || {
            self.run("pw-link --input --output").contains(port)
        });
    }
}

impl Drop for Desktop<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let ends: Vec<_> =
                self.daemons.iter_mut().map(|daemon| daemon.0.try_wait().ok().flatten()).collect();
            eprintln!("how pipewire-pulse, wireplumber and pipewire have ended: {ends:?}");
        }
    }
}
