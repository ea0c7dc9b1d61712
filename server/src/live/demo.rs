//! Plays a built-in's demo for a page. It gets a voice of its own, which goes when the demo ends, so the user's
//! voices stay as they are.

use stickslip_engine::instrument::Library;
use stickslip_protocol::Message;
use stickslip_protocol::score::Score;
use stickslip_sequencer::{Client, Sequencer};

use super::activity::DemoProgress;

const SOURCE: &str = "the page's demo";
/// From the last line to the end of the score. Scores are read 2 s ahead, so the last note rings for 2 s.
const TAIL_SECONDS: f64 = 4.0;
const RING_SECONDS: f64 = 2.0;
const FADE_SECONDS: f64 = 0.3;

struct Playing {
    instrument: String,
    voice: String,
    length: f64,
    /// Nothing while its voice is being built.
    started: Option<f64>,
}

#[derive(Default)]
pub struct Demo {
    playing: Option<Playing>,
    /// What has been asked for in its place: another instrument, or silence.
    next: Option<Option<String>>,
}

impl Demo {
    pub fn ask_for(&mut self, instrument: Option<String>) {
        self.next = Some(instrument);
    }

    /// A panic or a scene stops the score, and anyone may remove the voice. Each ends the demo.
    pub fn advance(&mut self, sequencer: &mut Sequencer, now: f64) {
        if let Some(playing) = &mut self.playing {
            // A score that waits for its voice cannot be stopped yet.
            if playing.started.is_none() && sequencer.is_waiting() {
                return;
            }
            playing.started.get_or_insert(now);
            let has_voice = sequencer.roster().get(&playing.voice).is_some();
            if has_voice && sequencer.is_playing(SOURCE) && self.next.is_none() {
                return;
            }
            sequencer.stop_playing(SOURCE);
            let remove = Message::new("/server/remove", [playing.voice.as_str().into(), FADE_SECONDS.into()]);
            sequencer.submit(&Client::source(SOURCE), None, has_voice.then_some(remove));
        }
        self.playing = self.next.take().flatten().and_then(|instrument| start(instrument, sequencer));
    }

    pub fn progress(&self, now: f64) -> Option<DemoProgress> {
        self.playing.as_ref().map(|playing| DemoProgress {
            instrument: playing.instrument.clone(),
            voice: playing.voice.clone(),
            seconds: playing.started.map_or(0.0, |started| now - started) as u64,
            length: playing.length,
        })
    }
}

fn start(instrument: String, sequencer: &mut Sequencer) -> Option<Playing> {
    let text = Library::demo(&instrument)?;
    let mut score = Score::read(text.as_bytes()).ok()?;
    let add = score.next()?.ok()?.message;
    let written = add.args.first()?.text()?;
    let numbered = (2..).map(|number| format!("demo-{number}"));
    let mut names = ["demo".to_owned()].into_iter().chain(numbered);
    let voice = names.find(|name| sequencer.roster().get(name).is_none())?;

    let text = text.replace(&format!("/voice/{written}/"), &format!("/voice/{voice}/"));
    let text = text.replace(&format!("/server/add {written} "), &format!("/server/add {voice} "));
    let text = format!("{text}\n{} /server/sync\n", score.seconds() + TAIL_SECONDS);
    sequencer.play(SOURCE, Score::read(text.as_bytes()).ok()?);
    Some(Playing { instrument, voice, length: score.seconds() + RING_SECONDS, started: None })
}
