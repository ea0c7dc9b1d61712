//! MIDI events into messages. Ports and songs share it, so they play alike.
//!
//! An event only changes the channels' state. Each note is then compared with what the server last heard of
//! it, so pedals, zones and wheels need no knowledge of each other.
//!
//! It knows nothing of the instruments. `notes/key` tells a voice that a note is MIDI's, and the voice then fits
//! that note to its own range and articulations.

use std::ops::Range;

use midly::MidiMessage;
use midly::live::LiveEvent;
use stickslip_protocol::{Arg, Message};

use super::channel::{
    BEND_RANGE, Channel, Controls, Expression, MPE_ZONE, Note, Shared, USUAL_BEND_RANGE, Unheard, bipolar,
    cc, unit,
};
use super::mapping::{CHANNELS, Controller, KeySwitches, Mapping};
use super::voices::Voices;

const LOWER_MASTER: usize = 0;
const UPPER_MASTER: usize = CHANNELS - 1;
const MEMBER_BEND_RANGE: f64 = 48.0;

/// Follows the 16 channels of each port.
pub struct Mapper {
    controllers: Vec<Controller>,
    key_switches: Option<KeySwitches>,
    bend_range: Option<f64>,
    /// Port after port.
    channels: Vec<Channel>,
    voices: Voices,
    out: Vec<Message>,
}

impl Mapper {
    /// If the mapping has no routes, `default_voice` says which voice a channel plays, if any. It counts
    /// channels from 0.
    pub fn new(mapping: &Mapping, ports: usize, default_voice: impl Fn(usize) -> Option<String>) -> Self {
        let voice = |channel| {
            if mapping.routes.is_empty() {
                default_voice(channel)
            } else {
                mapping.voice_of(channel).cloned()
            }
        };
        Self::with_voices(mapping, (0..ports).flat_map(|_| 0..CHANNELS).map(voice).collect())
    }

    /// With a voice for each channel of any number of ports, whatever the mapping's routes are.
    pub(crate) fn with_voices(mapping: &Mapping, voices: Vec<Option<String>>) -> Self {
        let chosen_range = mapping.bend_range.map(|range| range.semitones);
        let bend_range = chosen_range.unwrap_or(USUAL_BEND_RANGE);
        let mut mapper = Self {
            controllers: mapping.controllers.clone(),
            key_switches: mapping.key_switches,
            bend_range: chosen_range,
            channels: voices.into_iter().map(|voice| Channel::new(voice, bend_range)).collect(),
            voices: Voices::default(),
            out: Vec::new(),
        };
        for first in (0..mapper.channels.len()).step_by(CHANNELS).filter(|_| mapping.mpe) {
            mapper.set_zone(first + LOWER_MASTER, CHANNELS - 1);
        }
        mapper
    }

    /// The messages for the bytes of one MIDI event, status included. They belong on one sample. Ports count from 0.
    pub fn map(&mut self, port: usize, midi: &[u8]) -> Vec<Message> {
        self.map_on(port, midi, false)
    }

    /// Ends every note of a port, and centres its wheels and pedals.
    pub fn release(&mut self, port: usize) -> Vec<Message> {
        let channels = port_of(port * CHANNELS);
        self.channels[channels.clone()].iter_mut().for_each(|channel| channel.controls = Controls::default());
        self.end_notes_of(channels)
    }

    /// For each channel, the notes so far that made no sound.
    pub fn unheard(&self) -> impl Iterator<Item = Unheard> {
        self.channels.iter().map(|channel| channel.unheard)
    }

    /// A song knows whether a note `is_apart` from those that are held, or slurred from one.
    pub(crate) fn map_on(&mut self, port: usize, midi: &[u8], is_apart: bool) -> Vec<Message> {
        if is_reset(midi) {
            self.channels[port_of(port * CHANNELS)].iter_mut().for_each(|channel| channel.patch.reset());
            return self.release(port);
        }
        // Some programs count a value up to 128.
        let value = |place: usize| midi.get(place).map(|&byte| byte.min(127));
        let mended: Vec<u8> = [midi.first().copied(), value(1), value(2)].into_iter().flatten().collect();
        let Ok(LiveEvent::Midi { channel, message }) = LiveEvent::parse(&mended) else { return Vec::new() };
        self.map_channel(port * CHANNELS + usize::from(channel.as_int()), message, is_apart)
    }

    /// Lifts every key and pedal. The wheels stay, so that what rings on keeps its pitch.
    pub(crate) fn end_notes(&mut self) -> Vec<Message> {
        self.end_notes_of(0..self.channels.len())
    }

    fn end_notes_of(&mut self, channels: Range<usize>) -> Vec<Message> {
        for channel in &mut self.channels[channels.clone()] {
            channel.controls.pedal = false;
            channel.controls.sostenuto = false;
            channel.notes.values_mut().for_each(|note| note.key_down = false);
        }
        let messages = self.changes(channels);
        [messages, self.voice_changes()].concat()
    }

    pub(crate) fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// A song knows which channels will play, so their voices can take their places before the first note.
    pub(crate) fn expect_notes(&mut self, channel: usize) {
        self.channels[channel].played = self.voice(channel).cloned();
    }

    /// Leaves a voice's pan to the user.
    pub(crate) fn keep_seat(&mut self, voice: &str) {
        self.voices.seated.insert(voice.to_owned());
    }

    fn map_channel(&mut self, channel: usize, event: MidiMessage, is_apart: bool) -> Vec<Message> {
        let own = &mut self.channels[channel];
        let mut concerns_voices = false;
        match event {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                self.press(channel, key.into(), unit(vel.into()), is_apart)
            }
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
                    concerns_voices =
                        matches!(controller.into(), cc::DATA | cc::PAN | cc::LEGATO | cc::RESET_CONTROLLERS);
                    if controller == cc::PAN {
                        let played =
                            reached_from(&mut self.channels, channel).flat_map(|(_, own)| &own.played);
                        played.for_each(|voice| self.voices.forget_pan(voice));
                    }
                }
            }
            MidiMessage::ProgramChange { program } => {
                let leader = self.leader(channel);
                self.channels[leader].set_program(program.into());
            }
        }
        let mut messages = self.changes(port_of(channel));
        if concerns_voices {
            messages.extend(self.voice_changes());
        }
        messages
    }

    /// The master of its zone, or else the channel itself.
    fn leader(&self, channel: usize) -> usize {
        self.channels[channel].master.unwrap_or(channel)
    }

    fn voice(&self, channel: usize) -> Option<&String> {
        self.channels[self.leader(channel)].voice.as_ref().or(self.channels[channel].voice.as_ref())
    }

    fn press(&mut self, channel: usize, key: u8, velocity: f64, is_apart: bool) {
        let leader = self.leader(channel);
        if let Some(articulation) = self.key_switches.and_then(|switches| switches.articulation(key)) {
            self.channels[leader].patch.articulation = articulation;
        } else if let Some(voice) = self.voice(channel).cloned() {
            self.start(channel, voice, key, velocity, is_apart);
        } else {
            self.channels[channel].unheard.unrouted += 1;
        }
    }

    fn start(&mut self, index: usize, voice: String, key: u8, velocity: f64, is_apart: bool) {
        if self.channels[index].played.replace(voice.clone()).as_ref() != Some(&voice) {
            self.voices.update(&self.channels, &mut self.out);
        }
        let leader = self.leader(index);
        let leader = &mut self.channels[leader];
        let tuning = leader.patch.coarse_tuning;
        let tuned = |key: u8| (i16::from(key) + tuning).clamp(0, 127) as u8;
        let last_key = leader.last_key.replace(key);
        let mut key_args = vec![id(index, key), number(index)];
        let articulation = Arg::Int(leader.patch.articulation.into());
        let apart = Arg::Int(is_apart.into());
        match leader.take_portamento(last_key) {
            Some((seconds, from)) => {
                key_args.extend([articulation, apart, seconds.into(), Arg::Int(tuned(from).into())])
            }
            None if is_apart => key_args.extend([articulation, apart]),
            None if leader.patch.articulation > 0 => key_args.push(articulation),
            None => {}
        }
        let velocity = leader.velocity_under_breath(velocity);

        let channel = &mut self.channels[index];
        let note = Note {
            voice,
            pitch: tuned(key),
            velocity: if channel.master.is_some() {
                channel.velocity_under_breath(velocity)
            } else {
                velocity
            },
            key_down: true,
            is_caught: channel.notes.get(&key).is_some_and(|earlier| earlier.is_caught),
            aftertouch: 0.0,
            was_audible: false,
            sent: Expression::NEUTRAL,
            sent_pedalled: false,
        };
        release(index, channel, |own, _| own == key, &mut self.out);
        self.out.push(Message::new(format!("/voice/{}/notes/key", note.voice), key_args));
        self.out.push(note_message(&note, index, key, note.velocity));
        channel.notes.insert(key, note);
        // The server keeps nothing of a channel but what its notes have, so that a take may begin anywhere.
        if channel.sent != Shared::NEUTRAL {
            self.out.extend(channel_message(index, channel));
        }
    }

    /// Whether the user mapped this controller, which takes its usual meaning away.
    fn send_mapped(&mut self, channel: usize, number: u8, value: u8) -> bool {
        let voice = self.voice(channel).cloned();
        let mapped = || self.controllers.iter().filter(|controller| controller.number == number);
        for Controller { address, min, max, .. } in mapped() {
            let address = match (address, &voice) {
                (Some(address), _) if address.starts_with('/') => address.clone(),
                (Some(address), Some(voice)) => format!("/voice/{voice}/{address}"),
                _ => continue,
            };
            self.out.push(Message::new(address, [(min * (1.0 - unit(value)) + max * unit(value)).into()]));
        }
        mapped().next().is_some()
    }

    fn control(&mut self, index: usize, number: u8, value: u8) {
        let channel = &mut self.channels[index];
        match (number, channel.controls.selected) {
            (cc::DATA, BEND_RANGE) => self.set_bend_range(index, value.into()),
            (cc::DATA_FINE, BEND_RANGE) => {
                let semitones = channel.bend_range.trunc() + f64::from(value) / 100.0;
                self.set_bend_range(index, semitones);
            }
            (cc::DATA, MPE_ZONE) if matches!(index % CHANNELS, LOWER_MASTER | UPPER_MASTER) => {
                self.set_zone(index, value.into())
            }
            (cc::SOSTENUTO, _) => self.set_sostenuto(index, value >= 64),
            (cc::ALL_SOUND_OFF | cc::RESET_CONTROLLERS | cc::ALL_NOTES_OFF.., _) => {
                self.change_mode(index, number)
            }
            _ => channel.control(number, value),
        }
    }

    fn set_sostenuto(&mut self, from: usize, is_down: bool) {
        for (_, channel) in reached_from(&mut self.channels, from) {
            if std::mem::replace(&mut channel.controls.sostenuto, is_down) != is_down {
                channel.notes.values_mut().for_each(|note| note.is_caught = is_down && note.key_down);
            }
        }
    }

    fn change_mode(&mut self, from: usize, number: u8) {
        for (index, channel) in reached_from(&mut self.channels, from) {
            match number {
                cc::ALL_SOUND_OFF => release(index, channel, |_, _| true, &mut self.out),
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
        for index in port_of(from) {
            if index == from || (zone.is_some() && self.channels[index].master == zone) {
                self.channels[index].bend_range = semitones;
            }
        }
    }

    /// A zone grows inwards from its master, and takes its channels from the other zone.
    fn set_zone(&mut self, master: usize, members: usize) {
        for index in port_of(master) {
            let channel = &mut self.channels[index];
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

    /// Releases the notes that nothing holds, and brings the others up to date.
    fn changes(&mut self, channels: Range<usize>) -> Vec<Message> {
        for index in channels {
            let channel = &self.channels[index];
            if channel.played.is_none() {
                continue;
            }
            let master = channel.master.map(|master| &self.channels[master]);
            let expression =
                channel.expression().under(master.map_or(Expression::NEUTRAL, Channel::expression));
            let shared = master.map_or(channel.shared(), |master| channel.shared().under(master.shared()));
            let pedal = channel.controls.pedal || master.is_some_and(|master| master.controls.pedal);
            let sostenuto = channel.controls.sostenuto;

            let channel = &mut self.channels[index];
            let is_held = |note: &Note| note.key_down || pedal || (sostenuto && note.is_caught);
            release(index, channel, |_, note| !is_held(note), &mut self.out);
            for (&key, note) in &mut channel.notes {
                note.was_audible |= shared.volume * shared.dynamics > 0.0;
                // Once its key is up, an MPE note's channel is free for the next note and no longer speaks for it.
                // The master's wheel still does.
                let expression = if note.key_down || channel.master.is_none() {
                    expression
                } else {
                    Expression { bend: note.sent.bend + (shared.wheel - channel.sent.wheel), ..note.sent }
                };
                express(note, expression, id(index, key), &mut self.out);
                if !note.key_down && !std::mem::replace(&mut note.sent_pedalled, true) {
                    self.out
                        .push(Message::new(format!("/voice/{}/notes/pedal", note.voice), [id(index, key)]));
                }
            }
            if std::mem::replace(&mut channel.sent, shared) != shared {
                self.out.extend(channel_message(index, channel));
            }
        }
        std::mem::take(&mut self.out)
    }

    fn voice_changes(&mut self) -> Vec<Message> {
        let mut messages = Vec::new();
        self.voices.update(&self.channels, &mut messages);
        messages
    }
}

/// A system reset, or what a sequencer sends ahead of a song: General MIDI's "system on", or GS's or XG's.
fn is_reset(midi: &[u8]) -> bool {
    matches!(
        midi,
        [0xff]
            | [0xf0, 0x7e, _, 0x09, 0x01 | 0x03, ..]
            | [0xf0, 0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7f, ..]
            | [0xf0, 0x43, _, 0x4c, 0x00, 0x00, 0x7e, ..]
    )
}

/// All the channels of a channel's port.
fn port_of(channel: usize) -> Range<usize> {
    let first = channel - channel % CHANNELS;
    first..first + CHANNELS
}

/// A channel, and the whole zone if it is a master.
fn reached_from(channels: &mut [Channel], from: usize) -> impl Iterator<Item = (usize, &mut Channel)> {
    let port = port_of(from).zip(&mut channels[port_of(from)]);
    port.filter(move |(index, channel)| *index == from || channel.master == Some(from))
}

fn express(note: &mut Note, of_channel: Expression, id: Arg, out: &mut Vec<Message>) {
    let now = Expression { pressure: of_channel.pressure.max(note.aftertouch), ..of_channel };
    for ((name, value), (_, sent)) in now.by_address().into_iter().zip(note.sent.by_address()) {
        if value != sent {
            out.push(Message::new(format!("/voice/{}/{name}", note.voice), [value.into(), id.clone()]));
        }
    }
    note.sent = now;
}

fn release(index: usize, channel: &mut Channel, ends: impl Fn(u8, &Note) -> bool, out: &mut Vec<Message>) {
    channel.notes.retain(|&key, note| {
        if ends(key, note) {
            out.push(note_message(note, index, key, 0.0));
            channel.unheard.muted += usize::from(!note.was_audible);
        }
        !ends(key, note)
    });
}

fn note_message(note: &Note, channel: usize, key: u8, velocity: f64) -> Message {
    Message::new(
        format!("/voice/{}/note", note.voice),
        [Arg::Int(note.pitch.into()), velocity.into(), id(channel, key)],
    )
}

fn channel_message(index: usize, channel: &Channel) -> Option<Message> {
    let Shared { volume, dynamics, vibrato, wheel } = channel.sent;
    let args = [number(index), volume.into(), dynamics.into(), vibrato.into(), wheel.into()];
    Some(Message::new(format!("/voice/{}/notes/channel", channel.played.as_ref()?), args))
}

/// A second port's channels are 17 to 32.
fn number(channel: usize) -> Arg {
    Arg::Int(channel as i64 + 1)
}

/// Reads as the channel and the key, and never equals a pitch, which is the id of a note sent without one.
fn id(channel: usize, key: u8) -> Arg {
    Arg::Int(1000 * (channel as i64 + 1) + i64::from(key))
}
