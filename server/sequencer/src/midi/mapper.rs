//! MIDI events into messages. Ports and songs share it, so they play alike.
//!
//! An event only changes the channels' state. Each note is then compared with what the server last heard of
//! it, so pedals, zones and wheels need no knowledge of each other.

use std::collections::BTreeSet;

use midly::MidiMessage;
use midly::live::{LiveEvent, SystemRealtime};
use stickslip_protocol::{Arg, Message};

use super::channel::{BEND_RANGE, Channel, Controls, Expression, MPE_ZONE, NO_PARAMETER, Note, bipolar};
use super::mapping::{CHANNELS, Controller, Mapping};

const LOWER_MASTER: usize = 0;
const UPPER_MASTER: usize = CHANNELS - 1;
const USUAL_BEND_RANGE: f64 = 2.0;
const MEMBER_BEND_RANGE: f64 = 48.0;

mod cc {
    pub const DATA: u8 = 6;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const LEGATO: u8 = 68;
    pub const TIMBRE: u8 = 74;
    pub const UNREGISTERED_LOW: u8 = 98;
    pub const UNREGISTERED_HIGH: u8 = 99;
    pub const REGISTERED_LOW: u8 = 100;
    pub const REGISTERED_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    /// The mode changes above this one imply it.
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// Follows the 16 channels of one port or song.
pub struct Mapper {
    /// The voice that each channel plays, if any.
    voices: [Option<String>; CHANNELS],
    controllers: Vec<Controller>,
    bend_range: Option<f64>,
    channels: [Channel; CHANNELS],
    /// The voices whose legato pedal the server has been told is down.
    slurring: BTreeSet<String>,
    out: Vec<Message>,
}

impl Mapper {
    /// If the mapping has no routes, `default_voice` says which voice a channel plays, if any. It counts
    /// channels from 0.
    pub fn new(mapping: &Mapping, default_voice: impl FnMut(usize) -> Option<String>) -> Self {
        let mut voices = if mapping.routes.is_empty() {
            std::array::from_fn(default_voice)
        } else {
            [const { None }; CHANNELS]
        };
        for route in &mapping.routes {
            voices[route.channel] = Some(route.voice.clone());
        }
        let chosen_range = mapping.bend_range.map(|range| range.semitones);
        let bend_range = chosen_range.unwrap_or(USUAL_BEND_RANGE);
        let mut mapper = Self {
            voices,
            controllers: mapping.controllers.clone(),
            bend_range: chosen_range,
            channels: std::array::from_fn(|_| Channel { bend_range, ..Channel::default() }),
            slurring: BTreeSet::new(),
            out: Vec::new(),
        };
        if mapping.mpe {
            mapper.set_zone(LOWER_MASTER, CHANNELS - 1);
        }
        mapper
    }

    /// The messages for the bytes of one MIDI event, status included. They belong on one sample.
    pub fn map(&mut self, midi: &[u8]) -> Vec<Message> {
        match LiveEvent::parse(midi) {
            Ok(LiveEvent::Midi { channel, message }) => self.map_channel(channel.as_int().into(), message),
            Ok(LiveEvent::Realtime(SystemRealtime::Reset)) => self.release_all(),
            _ => Vec::new(),
        }
    }

    fn map_channel(&mut self, channel: usize, event: MidiMessage) -> Vec<Message> {
        let own = &mut self.channels[channel];
        match event {
            MidiMessage::NoteOn { key, vel } if vel > 0 => self.start(channel, key.into(), unit(vel.into())),
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                own.notes.entry(key.into()).and_modify(|note| note.key_down = false);
            }
            MidiMessage::Aftertouch { key, vel } => {
                own.notes.entry(key.into()).and_modify(|note| note.aftertouch = unit(vel.into()));
            }
            MidiMessage::ChannelAftertouch { vel } => own.controls.pressure = unit(vel.into()),
            MidiMessage::PitchBend { bend } => own.controls.wheel = bipolar(bend.0.into(), 8192),
            MidiMessage::Controller { controller, value } => {
                if !self.send_mapped(channel, controller.into(), value.into()) {
                    self.control(channel, controller.into(), value.into());
                }
            }
            MidiMessage::ProgramChange { .. } => {}
        }
        self.changes()
    }

    /// Ends every note, and centres every wheel and pedal.
    pub fn release_all(&mut self) -> Vec<Message> {
        for channel in &mut self.channels {
            channel.controls = Controls::default();
            channel.notes.values_mut().for_each(|note| note.key_down = false);
        }
        self.changes()
    }

    fn voice(&self, channel: usize) -> Option<&String> {
        self.voices[self.channels[channel].master.unwrap_or(channel)].as_ref()
    }

    fn start(&mut self, channel: usize, key: u8, velocity: f64) {
        let Some(voice) = self.voice(channel).cloned() else { return };
        self.channels[channel].played = Some(voice.clone());
        self.update_legato();
        let note = Note { voice, key_down: true, aftertouch: 0.0, sent: Expression::NEUTRAL };
        if let Some(earlier) = self.channels[channel].notes.remove(&key) {
            self.out.push(note_message(&earlier, channel, key, 0.0));
        }
        self.out.push(note_message(&note, channel, key, velocity));
        self.channels[channel].notes.insert(key, note);
    }

    /// Whether the user mapped this controller, which takes its usual meaning away.
    fn send_mapped(&mut self, channel: usize, number: u8, value: u8) -> bool {
        let voice = self.voice(channel).cloned();
        let mapped = || self.controllers.iter().filter(|controller| controller.number == number);
        for Controller { address, min, max, .. } in mapped() {
            let address = match &voice {
                _ if address.starts_with('/') => address.clone(),
                Some(voice) => format!("/voice/{voice}/{address}"),
                None => continue,
            };
            self.out.push(Message::new(address, [(min * (1.0 - unit(value)) + max * unit(value)).into()]));
        }
        mapped().next().is_some()
    }

    fn control(&mut self, channel: usize, number: u8, value: u8) {
        let Channel { controls, bend_range, .. } = &mut self.channels[channel];
        match (number, controls.selected) {
            (cc::SUSTAIN, _) => controls.pedal = value >= 64,
            (cc::LEGATO, _) => controls.legato = value >= 64,
            (cc::TIMBRE, _) => controls.timbre = 0.5 + 0.5 * bipolar(value.into(), 64),
            (cc::REGISTERED_HIGH, _) => controls.selected[0] = value,
            (cc::REGISTERED_LOW, _) => controls.selected[1] = value,
            (cc::UNREGISTERED_HIGH | cc::UNREGISTERED_LOW, _) => controls.selected = NO_PARAMETER,
            (cc::DATA, BEND_RANGE) => self.set_bend_range(channel, value.into()),
            (cc::DATA_FINE, BEND_RANGE) => {
                let semitones = bend_range.trunc() + f64::from(value) / 100.0;
                self.set_bend_range(channel, semitones);
            }
            (cc::DATA, MPE_ZONE) if matches!(channel, LOWER_MASTER | UPPER_MASTER) => {
                self.set_zone(channel, value.into())
            }
            (cc::ALL_SOUND_OFF | cc::RESET_CONTROLLERS | cc::ALL_NOTES_OFF.., _) => {
                self.change_mode(channel, number)
            }
            _ => {}
        }
    }

    /// From a master, it reaches the whole zone.
    fn change_mode(&mut self, from: usize, number: u8) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if index != from && channel.master != Some(from) {
                continue;
            }
            match number {
                cc::ALL_SOUND_OFF => self.out.extend(release(index, channel, |_| true)),
                cc::RESET_CONTROLLERS => {
                    channel.controls = Controls::default();
                    channel.notes.values_mut().for_each(|note| note.aftertouch = 0.0);
                }
                _ => channel.notes.values_mut().for_each(|note| note.key_down = false),
            }
        }
    }

    /// The members of a zone share one range.
    fn set_bend_range(&mut self, from: usize, semitones: f64) {
        let zone = self.channels[from].master;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if index == from || (zone.is_some() && channel.master == zone) {
                channel.bend_range = semitones;
            }
        }
    }

    /// A zone grows inwards from its master, and takes its channels from the other zone.
    fn set_zone(&mut self, master: usize, members: usize) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if index == master && members > 0 {
                (channel.master, channel.bend_range) = (None, USUAL_BEND_RANGE);
            } else if (1..=members).contains(&index.abs_diff(master)) {
                (channel.master, channel.bend_range) =
                    (Some(master), self.bend_range.unwrap_or(MEMBER_BEND_RANGE));
            } else if channel.master == Some(master) {
                (channel.master, channel.bend_range) = (None, self.bend_range.unwrap_or(USUAL_BEND_RANGE));
            }
        }
    }

    /// Releases the notes that nothing holds, and brings the others' expression up to date.
    fn changes(&mut self) -> Vec<Message> {
        for index in 0..CHANNELS {
            let master = self.channels[index].master.map(|master| &self.channels[master]);
            let shared = master.map_or(Expression::NEUTRAL, Channel::expression);
            let pedal =
                master.is_some_and(|master| master.controls.pedal) || self.channels[index].controls.pedal;
            let channel = &mut self.channels[index];
            self.out.extend(release(index, channel, |note| !note.key_down && !pedal));
            let of_channel = channel.expression().under(shared);
            let is_member = channel.master.is_some();
            // Once its key is up, an MPE note's channel is free for the next note and no longer speaks for it.
            for (&key, note) in channel.notes.iter_mut().filter(|(_, note)| note.key_down || !is_member) {
                let now = Expression { pressure: of_channel.pressure.max(note.aftertouch), ..of_channel };
                for ((name, value), (_, sent)) in now.by_address().into_iter().zip(note.sent.by_address()) {
                    if value != sent {
                        let address = format!("/voice/{}/{name}", note.voice);
                        self.out.push(Message::new(address, [value.into(), id(index, key)]));
                    }
                }
                note.sent = now;
            }
        }
        self.update_legato();
        std::mem::take(&mut self.out)
    }

    /// A voice has one pedal, which is down while that of any channel that plays it is. A channel that has played
    /// no note says nothing, since its voice may take none.
    fn update_legato(&mut self) {
        let is_down = |channel: &&Channel| {
            channel.controls.legato
                || channel.master.is_some_and(|master| self.channels[master].controls.legato)
        };
        let slurring: BTreeSet<String> =
            self.channels.iter().filter(is_down).filter_map(|channel| channel.played.clone()).collect();
        let lifted = self.slurring.difference(&slurring).map(|voice| (voice, 0.0));
        let pressed = slurring.difference(&self.slurring).map(|voice| (voice, 1.0));
        for (voice, value) in lifted.chain(pressed) {
            self.out.push(Message::new(format!("/voice/{voice}/notes/legato"), [Arg::Float(value)]));
        }
        self.slurring = slurring;
    }
}

fn release(index: usize, channel: &mut Channel, ends: impl Fn(&Note) -> bool) -> Vec<Message> {
    let ended = channel.notes.iter().filter(|(_, note)| ends(note));
    let messages = ended.map(|(&key, note)| note_message(note, index, key, 0.0)).collect();
    channel.notes.retain(|_, note| !ends(note));
    messages
}

fn note_message(note: &Note, channel: usize, key: u8, velocity: f64) -> Message {
    Message::new(
        format!("/voice/{}/note", note.voice),
        [Arg::Int(key.into()), velocity.into(), id(channel, key)],
    )
}

/// Reads as the channel and the key, and never equals a pitch, which is the id of a note sent without one.
fn id(channel: usize, key: u8) -> Arg {
    Arg::Int(1000 * (channel as i64 + 1) + i64::from(key))
}

fn unit(value: u8) -> f64 {
    f64::from(value) / 127.0
}
