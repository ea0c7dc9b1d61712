//! A sounding instrument. Once it is made, no method here allocates, locks or waits, and the sound does not
//! depend on how the calls to [`Voice::render`] divide time.

mod announcements;
mod band;
mod blend;
mod controls;
mod copies;
mod input;
mod instance;
mod midi;
mod morph;
mod note_signals;
mod notes;
mod settings;
mod stand;
mod touch;

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use stickslip_physics::Simulation;

pub use crate::parameters::{Curve, Mirror, Mishap};
pub use input::Input;

use crate::design::{Design, Meaning};
use crate::interface::{Kind, NodeId, Parameter, Role};
use crate::notes::{NOTES, Note, warning};
use crate::parameters::ParameterId;
use crate::part::Source;
use crate::temperament::Temperament;
use band::Band;
use copies::Copies;
use instance::Instance;
use notes::Dealer;
use touch::Touches;

pub struct Voice {
    design: Arc<Design>,
    mirror: Arc<Mirror>,
    copies: Copies,
    band: Band,
    dealer: Dealer,
    touches: Touches,
    /// Samples rendered, asleep or awake.
    now: u64,
}

impl Voice {
    pub(crate) fn new(design: Arc<Design>, simulation: &Simulation, name: &str, count: usize) -> Self {
        let shown =
            |meaning: &Meaning| if let Meaning::Parameters(ids) = meaning { Some(ids[0]) } else { None };
        let mirror = Arc::new(Mirror::new(&design.parameters, design.meanings.iter().map(shown).collect()));
        let copies = Copies::new(&design, simulation, &mirror, name, count);
        let band = Band::new(simulation, copies.all.len());
        let dealer = Dealer::new(mirror.clone());
        Self { design, mirror, copies, band, dealer, touches: Touches::default(), now: 0 }
    }

    /// About what [`Self::new`] allocates, apart from the clones of the simulation.
    pub(crate) fn bytes(design: &Design, ensemble_bytes: usize, count: usize) -> usize {
        let mirror = Mirror::bytes(design.parameters.len(), design.meanings.len());
        mirror + count * Instance::bytes(design) + Band::bytes(ensemble_bytes, count) + Dealer::BYTES
    }

    pub fn mirror(&self) -> Arc<Mirror> {
        self.mirror.clone()
    }

    /// Writes a parameter or runs a command, on the next sample. The values are finite, within their
    /// ranges, and as many as the node takes. A switch takes the index of its choice. A second number
    /// for a setting is the seconds of a [morph](crate::mixer::Gesture::morph).
    pub fn write(&mut self, node: NodeId, values: &[f64]) {
        if let (Meaning::Parameters(_), [target, seconds, run @ ..]) = (&self.design.meanings[node], values) {
            return self.morph(node, *target, *seconds, run.first().map_or(0, |&nodes| nodes as usize));
        }
        self.prepare_for(node);
        let Self { design, copies, .. } = self;
        let hand = copies.hand();
        match &design.meanings[node] {
            Meaning::Parameters(ids) => ids.iter().for_each(|&id| copies.set(design, hand, id, values[0])),
            Meaning::Gestures(gestures) => {
                for gesture in gestures {
                    for (&id, &value) in gesture.arguments.iter().zip(values) {
                        copies.set(design, hand, id, value);
                    }
                    if let Some(striker) = gesture.striker {
                        copies.all[hand].strike(design, striker);
                    }
                }
            }
            Meaning::Touch(pad) => {
                self.touches.touch(design, copies, &mut self.dealer, *pad, values, self.now)
            }
            Meaning::Note => {
                let key = values[0];
                let velocity = values[1];
                let id = values.get(2).copied().unwrap_or(key);
                let pitch = copies.under_the_hand().controls.parameters.temperament.pitch(key);
                if velocity > 0.0 && pitch.is_none() {
                    midi::report(&self.mirror, Mishap::SilentKey);
                }
                if let Some(pitch) = pitch.filter(|_| velocity > 0.0) {
                    self.dealer.start(
                        design,
                        copies,
                        Note { id, pitch, velocity, ..Note::default() },
                        self.now,
                    );
                } else {
                    self.dealer.release(design, copies, id);
                }
            }
            Meaning::Expression(command) => self.dealer.express(design, copies, command, values, self.now),
            Meaning::Midi(command) => self.dealer.take_midi(design, copies, *command, values),
            Meaning::Harmonic => notes::play_harmonic(design, copies, values[0].round()),
            Meaning::DampAll => notes::damp(design, copies, None),
            Meaning::DampNote => notes::damp(design, copies, values.first().copied()),
            Meaning::Signal(_) | Meaning::Pitch | Meaning::HeldNotes => {}
            Meaning::Energy | Meaning::Work | Meaning::Loss => {}
        }
        self.warn_of_too_few_copies();
    }

    /// Moves a parameter to `target`, until any later write to it.
    pub fn ramp(&mut self, node: NodeId, target: f64, seconds: f64, curve: Curve) {
        self.prepare_for(node);
        let node = self.design.interface.parameter_behind(node).unwrap_or(node);
        let Meaning::Parameters(ids) = &self.design.meanings[node] else { return };
        ids.iter().for_each(|&id| self.copies.ramp(&self.design, id, target, seconds, curve));
    }

    /// Gives the next notes their pitches, and retunes the strings that follow the scale. Held notes stay as they are.
    pub fn set_temperament(&mut self, temperament: &Temperament) {
        // Every scene gives one, and mostly the same.
        if self.copies.all[0].controls.parameters.temperament == *temperament {
            return;
        }
        for copy in &mut self.copies.all {
            copy.controls.parameters.temperament = temperament.clone();
            copy.pegs.reconsider();
        }
    }

    /// Moves the whole instrument by the ratio of `hertz` to 440, with all that sounds on it.
    pub fn set_a4(&mut self, hertz: f64) {
        self.copies.all.iter_mut().for_each(|copy| copy.pegs.set_a4(hertz));
    }

    /// The settings among the `run` of nodes after it go back to their file's values.
    fn morph(&mut self, first: NodeId, target: f64, seconds: f64, run: usize) {
        self.rejoin();
        for node in first..=first + run {
            let Meaning::Parameters(ids) = &self.design.meanings[node] else { continue };
            let id = ids[0];
            let target = match self.design.interface.nodes()[node].kind {
                _ if node == first => target,
                Kind::Parameter(Parameter { role: Role::Setting, default, .. }) => default,
                _ => continue,
            };
            let parameters = &self.copies.under_the_hand().controls.parameters;
            if !morph::is_needless(&self.design, parameters, id, target) {
                self.prepare_for(node);
                morph::start(&self.design, &mut self.copies, id, target, seconds);
            }
        }
    }

    fn prepare_for(&mut self, node: NodeId) {
        self.rejoin();
        if !self.dealer.arrivals().is_empty() && !self.may_overtake_notes(node) {
            self.dealer.begin_arrivals(&self.design, &mut self.copies);
        }
        self.warn_if_overridden(node);
    }

    /// Whether a write comes to the same, before or after the notes of its sample have begun.
    fn may_overtake_notes(&self, node: NodeId) -> bool {
        let design = &*self.design;
        let is_neutral = |&id: &ParameterId| {
            let parameter = &design.parameters[id];
            (parameter.role == Role::Setting || *design.parts[parameter.part].kind == NOTES)
                && !design.notes.as_ref().is_some_and(|recipe| recipe.guides_fingering(id))
        };
        match &design.meanings[node] {
            Meaning::Parameters(ids) => ids.iter().all(is_neutral),
            Meaning::Gestures(gestures) => {
                gestures.iter().flat_map(|gesture| &gesture.arguments).all(is_neutral)
            }
            Meaning::Touch(_) | Meaning::Harmonic | Meaning::DampAll | Meaning::DampNote => false,
            Meaning::Note
            | Meaning::Expression(_)
            | Meaning::Midi(_)
            | Meaning::Signal(_)
            | Meaning::Pitch
            | Meaning::HeldNotes
            | Meaning::Energy
            | Meaning::Work
            | Meaning::Loss => true,
        }
    }

    fn warn_if_overridden(&self, node: NodeId) {
        let (Some(recipe), Meaning::Parameters(ids)) = (&self.design.notes, &self.design.meanings[node])
        else {
            return;
        };
        let player = &self.copies.under_the_hand().controls.player;
        if let Some(warning) = ids.iter().find_map(|&id| warning::about(recipe, player, id)) {
            self.mirror.raise(warning);
        }
    }

    fn warn_of_too_few_copies(&self) {
        let parameters = &self.copies.under_the_hand().controls.parameters;
        if self.design.notes.as_ref().is_some_and(|recipe| recipe.players(parameters) > self.copies.all.len())
        {
            self.mirror.raise(warning::TOO_FEW_COPIES);
        }
    }

    fn rejoin(&mut self) {
        self.copies.rest_blend_if_asleep();
        if self.touches.is_empty() {
            self.copies.rejoin();
        }
    }

    /// Overwrites `out` with the next mono samples. A sleeping voice costs next to nothing.
    /// A stereo voice gives (left + right)/√2.
    pub fn render(&mut self, out: &mut [f32]) {
        self.render_with_input(Input::default(), out, None);
    }

    /// Whether its two sides can differ, as those of any section do.
    pub fn is_stereo(&self) -> bool {
        self.copies.all[0].simulation.is_stereo()
            || (self.copies.all.len() > 1 && self.design.notes.is_some())
    }

    /// Overwrites both, which are of one length, with the next samples. A mono voice is in the middle.
    pub fn render_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.is_stereo() {
            return self.render_with_input(Input::default(), left, Some(right));
        }
        self.render(left);
        left.iter_mut().for_each(|sample| *sample *= FRAC_1_SQRT_2);
        right.copy_from_slice(left);
    }

    /// Overwrites `left` and `right` with the next samples, while `input` pushes the `input` parts of its first
    /// copy. Without `right`, `left` takes the mono sound.
    pub fn render_with_input(&mut self, input: Input, left: &mut [f32], mut right: Option<&mut [f32]>) {
        left.fill(0.0);
        right.iter_mut().for_each(|right| right.fill(0.0));
        let mut done = 0;
        while done < left.len() {
            self.copies.rest_blend_if_asleep();
            let timeout =
                self.touches.lift_silent(&self.design, &mut self.copies, &mut self.dealer, self.now);
            self.dealer.begin_arrivals(&self.design, &mut self.copies);
            let due = notes::bring_back(&self.design, &mut self.copies, &self.mirror, self.now);
            let until_timeout =
                timeout.min(due).saturating_sub(self.now).min((left.len() - done).min(band::FRAMES) as u64);
            let block = done..done + self.feed(input.after(done), until_timeout as usize);
            self.band.play(&self.design, &mut self.copies.all, block.len(), right.is_some());
            for sides in self.band.sounds() {
                for (out, sound) in [Some(&mut *left), right.as_deref_mut()].into_iter().flatten().zip(sides)
                {
                    out[done..].iter_mut().zip(sound).for_each(|(out, sample)| *out += sample);
                    self.copies.blend.hear(sound);
                }
            }
            let right = right.as_mut().map(|right| &mut right[block.clone()]);
            self.copies.blend.even_out(&mut left[block.clone()], right);
            self.now += block.len() as u64;
            done = block.end;
        }
    }

    /// Feeds the first copy, or wakes it on the very sample that has sound. Returns how many of the `frames`
    /// can be rendered before it must be asked again.
    fn feed(&mut self, input: Input, frames: usize) -> usize {
        if self.design.inputs.is_empty() || frames == 0 {
            return frames;
        }
        let first = &mut self.copies.all[0];
        first.tick_if_due(&self.design);
        if first.is_asleep() {
            let quiet = input.onset(first.open_channels(&self.design), frames).unwrap_or(frames);
            if quiet > 0 {
                return quiet;
            }
            self.rejoin();
            self.copies.all[0].rouse();
            self.copies.all[0].tick_if_due(&self.design);
        }
        self.copies.all[0].feed(&self.design, input, frames)
    }

    pub(crate) fn copy_count(&self) -> usize {
        self.copies.all.len()
    }

    pub fn is_asleep(&self) -> bool {
        self.copies.are_asleep() && self.touches.is_empty() && self.dealer.arrivals().is_empty()
    }

    /// Whether a bow is moving on it, or a blow is under way.
    pub(crate) fn is_driven(&self) -> bool {
        self.copies.all.iter().any(|copy| !copy.is_asleep() && copy.simulation.is_driven())
    }

    pub(crate) fn awake_copies(&self) -> usize {
        // Notes that have arrived wake their players' copies before the next sample.
        let arriving: usize = self.dealer.arrivals().iter().map(Note::players).sum();
        arriving + self.copies.all.iter().filter(|copy| !copy.is_asleep()).count()
    }

    /// Brings every resonator to rest at once, and leaves the gestures. The caller fades around it.
    pub fn reset(&mut self) {
        self.copies.all.iter_mut().for_each(Instance::reset);
        self.copies.blend.restart();
    }

    /// Lifts every bow, finger, note and touch, cancels ramps, and resets.
    pub fn silence(&mut self) {
        self.touches = Touches::default();
        self.dealer.clear();
        self.copies.all.iter_mut().for_each(|copy| copy.silence(&self.design));
    }

    /// The same after a panic in any of its methods. It keeps its settings.
    pub(crate) fn recover(&mut self) {
        self.touches = Touches::default();
        self.dealer.clear();
        self.copies.all.iter_mut().for_each(|copy| copy.recover(&self.design));
    }

    /// Whether an input can wake it.
    pub(crate) fn takes_input(&self) -> bool {
        !self.design.inputs.is_empty()
    }

    /// Takes over the temperament, gestures, notes and touches of the voice that this one reloads.
    pub fn inherit(&mut self, old: &Voice) {
        self.set_temperament(&old.copies.under_the_hand().controls.parameters.temperament);
        let design = &*self.design;
        for (node, meaning) in old.design.interface.nodes().iter().zip(&old.design.meanings) {
            let (Kind::Parameter(parameter), Meaning::Parameters(old_ids)) = (&node.kind, meaning) else {
                continue;
            };
            let before = &old.copies.under_the_hand().controls.parameters;
            let value = before.target(old_ids[0]);
            let ramp = before.ramp_under_way(old_ids[0]).filter(|_| parameter.role != Role::Row);
            let is_played =
                matches!(parameter.role, Role::Gesture | Role::Grip) && value != parameter.default;
            // Where the player has not moved it, the new file's value holds. Most are so, and a search is slow.
            if ramp.is_none() && !is_played {
                continue;
            }
            let counterpart = design.interface.find(&node.path).map(|node| &design.meanings[node]);
            let Some(Meaning::Parameters(ids)) = counterpart else { continue };
            self.copies.set(design, self.copies.hand(), ids[0], value);
            if let Some((target, seconds, curve)) = ramp {
                self.copies.ramp(design, ids[0], target, seconds, curve);
            }
        }
        // A struck note would be struck again.
        if let (Some(recipe), Some(old_recipe)) = (&design.notes, &old.design.notes) {
            let sustained = old.copies.all.iter().flat_map(|copy| copy.controls.player.sustained(old_recipe));
            for note in sustained.filter(|note| note.player() == 0).chain(old.dealer.arrivals()) {
                let articulation =
                    old_recipe.articulation_of(note, &old.copies.under_the_hand().controls.parameters);
                if let Some(note) = recipe.as_sustained(*note, articulation) {
                    self.dealer.start(design, &mut self.copies, note, self.now);
                }
            }
        }
        self.touches.inherit(design, &old.design, &old.touches, self.now);
    }

    /// Takes over the settings that were changed on the voice that this one reloads. Call it before `inherit`.
    pub(crate) fn inherit_settings(&mut self, old: &Voice) {
        let old_values = &old.copies.under_the_hand().controls.parameters;
        settings::keep(&self.design, &mut self.copies, &old.design, old_values);
    }

    /// Whether the voice turned non-finite, and reset itself, since the last call. Its output never does.
    pub fn take_fault(&mut self) -> bool {
        self.copies.all.iter_mut().fold(false, |any, copy| std::mem::take(&mut copy.fault) | any)
    }

    /// A signal or parameter as of the last sample rendered.
    pub fn read(&self, node: NodeId) -> f64 {
        let copy = self.copies.shown();
        let simulation = &copy.simulation;
        match self.design.meanings[node] {
            Meaning::Parameters(ref ids) => copy.controls.parameters.sounding(ids[0]),
            Meaning::Signal(Source::Number { read, index }) => read(simulation, index),
            Meaning::Pitch => note_signals::pitch(&self.copies),
            Meaning::HeldNotes => note_signals::held(&self.copies, self.dealer.arrivals()) as f64,
            Meaning::Energy if copy.is_asleep() => 0.0,
            Meaning::Energy => simulation.energy(),
            Meaning::Work => simulation.ledger().map_or(0.0, |ledger| ledger.work),
            Meaning::Loss => simulation.ledger().map_or(0.0, |ledger| ledger.loss),
            Meaning::Signal(Source::Shape { .. })
            | Meaning::Gestures(_)
            | Meaning::Touch(_)
            | Meaning::Note
            | Meaning::Expression(_)
            | Meaning::Midi(_)
            | Meaning::Harmonic
            | Meaning::DampAll
            | Meaning::DampNote => 0.0,
        }
    }

    /// Copies out the state behind a shape or profile, for `Blueprint::draw`, and returns its length.
    pub fn capture(&self, node: NodeId, out: &mut [f32]) -> usize {
        let Meaning::Signal(Source::Shape { resonator, .. }) = self.design.meanings[node] else { return 0 };
        self.copies.shown().simulation.capture(resonator, out)
    }
}
