//! Measures the real server, on the null back end, through its UDP socket.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ringbuf::HeapRb;
use ringbuf::traits::{Consumer, Producer, Split};
use stickslip_protocol::{Arg, osc};

use super::figure::{figure, quantile};
use super::performance::{ENSEMBLE_INSTRUMENT, SECONDS, Scoring, Tune, exercise};
use super::udp_client::UdpClient;
use super::usage;
use crate::audio::{self, priority};
use crate::live::{Options, Server};
use crate::storage::catalog::{Catalog, VoiceOption};

const RATE: u32 = 48_000;
const BLOCK: u32 = 128;
const BLOCK_SECONDS: f64 = BLOCK as f64 / RATE as f64;
const ROUNDS: u32 = 4;
const PROBE_INTERVAL: Duration = Duration::from_micros(37_300);
const SUBSCRIBERS: usize = 8;
const STREAM_HERTZ: f64 = 60.0;

/// A server with one voice, called `probe`.
fn options(threads: usize, channels: usize) -> Options {
    Options {
        audio: audio::Options { rate: RATE, block: BLOCK, channels, ..audio::Options::default() },
        threads: Some(threads),
        voices: vec![VoiceOption::single("probe", ENSEMBLE_INSTRUMENT)],
        ..Options::default()
    }
}

struct Block {
    ended: Instant,
    spent: Duration,
    probe_sounds: bool,
}

/// One of the 64 voices has a channel to itself. Its gain is opened by a datagram, again and again, and the
/// latency runs until the first block in which it sounds is ready for the device.
pub fn blocks_and_latency() -> Result<()> {
    let (mut log, mut blocks) = HeapRb::new(1 << 16).split();
    let observer = move |samples: &[f32], spent| {
        // The DC blocker's tail outlasts the probe, but has next to no curvature.
        let curvature = |run: &[f32]| (run[2] - 2.0 * run[5] + run[8]).abs();
        let probe_sounds = samples.windows(9).step_by(3).any(|run| curvature(run) > 1e-6);
        log.try_push(Block { ended: Instant::now(), spent, probe_sounds }).ok();
    };
    let mut options = Options { observer: Some(Box::new(observer)), ..options(2, 3) };
    options
        .voices
        .extend((1..64).map(|number| VoiceOption::single(&format!("v{number}"), ENSEMBLE_INSTRUMENT)));
    let server = Server::start(options)?;
    let client = UdpClient::new(server.address)?;
    client.send("/voice/probe/output", [3.into(), 1.into()])?;
    client.send("/voice/probe/gain", [0.into()])?;
    client.bow()?;

    let begins = client.schedule(&exercise(ENSEMBLE_INSTRUMENT)?, ROUNDS)?;
    let mut probes = Vec::new();
    while begins.elapsed().as_secs_f64() < f64::from(ROUNDS) * SECONDS {
        probes.push(Instant::now());
        for gain in [1, 0] {
            client.send("/voice/probe/gain", [gain.into()])?;
            sleep(PROBE_INTERVAL);
        }
    }
    let ends = Instant::now();
    server.stop();

    let blocks: Vec<Block> =
        blocks.pop_iter().filter(|block| (begins..ends).contains(&block.ended)).collect();
    let onsets: Vec<Instant> = blocks
        .windows(2)
        .filter(|pair| pair[1].probe_sounds && !pair[0].probe_sounds)
        .map(|pair| pair[1].ended)
        .collect();
    let delay =
        |sent: &Instant| Some(1e3 * (*onsets.iter().find(|onset| *onset > sent)? - *sent).as_secs_f64());
    let delays: Vec<f64> = probes.iter().filter_map(delay).collect();
    ensure!(!delays.is_empty(), "the probe was never heard");
    block_figures("block", blocks.iter().map(|block| block.spent), "64 voices on two threads")?;
    spread("latency", &delays, "ms from a datagram to the block with its first sample")
}

/// Five sections of strings on one thread.
pub fn orchestra() -> Result<()> {
    let sections = [("violin", 16), ("violin", 14), ("viola", 12), ("cello", 10), ("double-bass", 8)];
    play_sections("orchestra", &sections, 1, "60 players on one thread")
}

pub fn trombas() -> Result<()> {
    play_sections("trombas", &[(ENSEMBLE_INSTRUMENT, 64); 4], 2, "256 trombas on two threads")
}

/// Every copy plays, and all change notes on the same sample.
fn play_sections(row: &str, sections: &[(&str, usize)], threads: usize, who: &str) -> Result<()> {
    let catalog = Catalog::new(None)?;
    let mut voices = Vec::new();
    let mut performance = Vec::new();
    for (number, &(instrument, count)) in sections.iter().enumerate() {
        let name = format!("v{number}");
        performance.extend(Tune::of(&catalog, instrument, RATE)?.lines(&name, Scoring::Section(count))?);
        voices.push(VoiceOption { count, ..VoiceOption::single(&name, instrument) });
    }
    let (mut log, mut blocks) = HeapRb::new(1 << 16).split();
    let observer = move |samples: &[f32], spent| {
        if samples.iter().any(|sample| sample.abs() > 1e-4) {
            log.try_push(spent).ok();
        }
    };
    let server =
        Server::start(Options { observer: Some(Box::new(observer)), voices, ..options(threads, 2) })?;
    let client = UdpClient::new(server.address)?;
    client.sync()?;
    client.schedule(&performance, ROUNDS)?;
    sleep(Duration::from_secs_f64(f64::from(ROUNDS) * SECONDS));
    // Stopping fades the voices out, which is no part of the performance.
    let spent: Vec<Duration> = blocks.pop_iter().collect();
    server.stop();
    ensure!(!spent.is_empty(), "the performance was silent, so its cost means nothing");
    block_figures(row, spent.into_iter(), who)
}

fn block_figures(row: &str, spent: impl Iterator<Item = Duration>, who: &str) -> Result<()> {
    figure("real-time-priority", f64::from(u8::from(priority::is_granted())), "1 if the system granted it")?;
    let shares: Vec<f64> = spent.map(|spent| 100.0 * spent.as_secs_f64() / BLOCK_SECONDS).collect();
    spread(row, &shares, &format!("% of a block's time at 48 kHz in blocks of 128: {who}"))
}

fn spread(row: &str, values: &[f64], meaning: &str) -> Result<()> {
    let shares = [("median", 0.5), ("99", 0.99), ("worst", 1.0)];
    shares
        .into_iter()
        .try_for_each(|(name, share)| figure(&format!("{row}-{name}"), quantile(values, share), meaning))
}

/// What the server uses with the subscribers, less what it uses without them.
pub fn streams() -> Result<()> {
    let server = Server::start(options(1, 2))?;
    UdpClient::new(server.address)?.bow()?;
    let subscribers = (0..SUBSCRIBERS).map(|_| UdpClient::new(server.address)).collect::<Result<Vec<_>>>()?;
    subscribers.iter().try_for_each(|subscriber| subscriber.socket.set_nonblocking(true))?;
    let listen = || {
        let server_seconds = || usage::process_seconds() - usage::thread_seconds();
        let (started, before, mut frames, mut datagram) = (Instant::now(), server_seconds(), 0, [0; 2_048]);
        while started.elapsed().as_secs_f64() < SECONDS {
            for subscriber in &subscribers {
                while let Ok(length) = subscriber.socket.recv(&mut datagram) {
                    frames += usize::from(starts_a_body_frame(&datagram[..length]));
                }
            }
            sleep(Duration::from_millis(5));
        }
        (100.0 * (server_seconds() - before) / SECONDS, frames as f64 / SECONDS / SUBSCRIBERS as f64)
    };
    let (alone, _) = listen();
    for subscriber in &subscribers {
        subscriber.send("/server/subscribe", ["/voice/probe/*/shape".into(), STREAM_HERTZ.into()])?;
    }
    let (watched, hertz) = listen();
    server.stop();
    figure("stream-cost", watched - alone, "% of a core for 8 subscribers to every shape at 60 Hz")?;
    figure("stream-rate", hertz, "frames of the body that each received in a second")
}

fn starts_a_body_frame(datagram: &[u8]) -> bool {
    let mut messages =
        osc::decode(datagram).unwrap_or_default().into_iter().flat_map(|bundle| bundle.messages);
    messages
        .any(|message| message.address.ends_with("/body/shape") && message.args.get(1) == Some(&Arg::Int(0)))
}
