//! How long a release takes beside each thing that is slow.
//!
//! The server is a process of its own, so that its log can be blocked. A player presses and lifts one bow again and
//! again, and watches its force in a stream. So a delay includes the wait for that stream's next frame.

use std::fmt::Write as _;
use std::fs;
use std::io::{BufRead, BufReader, PipeReader};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use stickslip_protocol::osc;
use tempfile::TempDir;

use super::figure::{figure, quantile};
use super::udp_client::UdpClient;
use crate::limits;

const LENGTH: Duration = Duration::from_secs(6);
const VOICES: [(&str, &str); 3] = [("probe", "tromba-marina"), ("other", "violin"), ("third", "bowed-sitar")];
const FORCE: &str = "/voice/probe/bow/force";
/// A gesture that has not shown by then counts with this delay.
const GIVING_UP: Duration = Duration::from_secs(5);
const SCORE_BYTES: usize = 14_000_000;
/// More than there are builders.
const BUILDS_AT_ONCE: usize = 12;
const PATTERNS_PER_MILLISECOND: u32 = 40;

#[derive(Clone, Copy, PartialEq)]
enum Beside {
    Nothing,
    BlockedLog,
    BigLoad,
    SlowBuilds,
    Patterns,
}

pub fn run() -> Result<()> {
    for (beside, name, what) in [
        (Beside::Nothing, "nothing", "nothing"),
        (Beside::BlockedLog, "log", "a log that nobody reads"),
        (Beside::BigLoad, "load", "loads of a 14 MB score"),
        (Beside::SlowBuilds, "build", "slow builds and a wildcard write"),
        (Beside::Patterns, "patterns", "40,000 wide patterns a second"),
    ] {
        let delays = measure(beside)?;
        let meaning = format!(
            "ms at worst until a bow is seen to press or lift, beside {what}: median {:.1} of {}",
            quantile(&delays, 0.5),
            delays.len()
        );
        figure(&format!("stall-{name}"), quantile(&delays, 1.0), &meaning)?;
    }
    Ok(())
}

fn measure(beside: Beside) -> Result<Vec<f64>> {
    let server = Served::start(beside == Beside::BlockedLog)?;
    if beside == Beside::BigLoad {
        fs::write(server.folder.path().join("long.score"), long_score()?)?;
    }
    let player = UdpClient::new(server.address)?;
    player.send("/server/subscribe", [FORCE.into(), (*limits::STREAM_HERTZ.end()).into()])?;
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let disturbance = scope.spawn(|| {
            let other = UdpClient::new(server.address)?;
            let started = Instant::now();
            let mut rounds = (0..).take_while(|_| !is_over.load(Relaxed));
            rounds.try_for_each(|round| match beside {
                Beside::Nothing => {
                    sleep(Duration::from_millis(50));
                    Ok(())
                }
                Beside::BlockedLog => log_something(&other, round),
                Beside::BigLoad => load(&other),
                Beside::SlowBuilds => build(&server, &other, round),
                // From the player's own socket, which is the harder case.
                Beside::Patterns => flood(&player, round, started),
            })
        });
        let delays = play(&player);
        is_over.store(true, Relaxed);
        disturbance.join().map_err(|_| anyhow!("the disturbance failed"))??;
        delays
    })
}

/// Returns each gesture's delay in milliseconds. Presses count too, or a stall could hide behind one.
fn play(player: &UdpClient) -> Result<Vec<f64>> {
    let started = Instant::now();
    let mut delays = Vec::new();
    let mut datagram = [0; 2_048];
    for force in [0.25, 0.0].into_iter().cycle().take_while(|_| started.elapsed() < LENGTH) {
        // So that the gestures do not keep step with the stream.
        sleep(Duration::from_micros(fastrand::u64(..8_000)));
        let sent = Instant::now();
        player.send(FORCE, [force.into()])?;
        while sent.elapsed() < GIVING_UP {
            let length = player.socket.recv(&mut datagram).context("the stream has stopped")?;
            let mut messages =
                osc::decode(&datagram[..length])?.into_iter().flat_map(|bundle| bundle.messages);
            if messages.any(|message| message.address == FORCE && message.args == [force.into()]) {
                break;
            }
        }
        delays.push(1e3 * sent.elapsed().as_secs_f64());
    }
    Ok(delays)
}

/// The start of a take is logged.
fn log_something(client: &UdpClient, round: u32) -> Result<()> {
    client.send("/server/record", [format!("take{round}").into()])?;
    sleep(Duration::from_millis(200));
    client.sync()
}

/// It keeps the voices, and then plays 5,000 lines a second.
fn long_score() -> Result<String> {
    let mut score = String::new();
    for (name, instrument) in VOICES {
        writeln!(score, "0 /server/add {name} {instrument}")?;
    }
    let mut line = 0;
    while score.len() < SCORE_BYTES {
        line += 1;
        writeln!(score, "{:.4} /voice/other/gain 0.{:03}", f64::from(line) / 5_000.0, line % 1_000)?;
    }
    Ok(score)
}

fn load(client: &UdpClient) -> Result<()> {
    client.send("/server/load", ["long".into()])?;
    client.sync()?;
    sleep(Duration::from_millis(200));
    Ok(())
}

/// Each body differs from all before it, so none of the work is cached.
fn build(server: &Served, client: &UdpClient, round: u32) -> Result<()> {
    for number in 0..BUILDS_AT_ONCE {
        let name = format!("slow{number}");
        let stiffness = 200_000 + round as usize * BUILDS_AT_ONCE + number;
        let file = format!("extends = \"tromba-marina\"\nbody.stiffness = {stiffness}\n");
        fs::write(server.folder.path().join(format!("{name}.toml")), file)?;
        client.send("/server/add", [name.as_str().into(), name.as_str().into()])?;
    }
    client.send("/voice/*/gain", [0.9.into()])?;
    client.sync()
}

/// One millisecond of it.
fn flood(client: &UdpClient, round: u32, started: Instant) -> Result<()> {
    for step in 0..PATTERNS_PER_MILLISECOND {
        client.send("/voice/*/*/loss", [(1.0 + f64::from(step) / 100.0).into()])?;
    }
    sleep(Duration::from_millis(round.into()).saturating_sub(started.elapsed()));
    Ok(())
}

/// `stickslip serve` on a free port. It is ended when this is dropped.
struct Served {
    process: Child,
    address: SocketAddr,
    /// For its instruments, scores and takes.
    folder: TempDir,
    _unread_log: PipeReader,
}

impl Served {
    fn start(is_log_blocked: bool) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let (unread_log, mut full_pipe) = std::io::pipe()?;
        let log = if is_log_blocked { full_pipe.try_clone()?.into() } else { Stdio::null() };
        // It returns once the reader is dropped.
        std::thread::spawn(move || std::io::copy(&mut std::io::repeat(b'\n'), &mut full_pipe));
        let mut command = Command::new(std::env::current_exe()?);
        command.args("serve --audio null --port 0 --block 128 --record-dir . --instruments .".split(' '));
        command.args(VOICES.map(|(name, instrument)| format!("--voice={name}={instrument}")));
        command.current_dir(&folder).env("STICKSLIP_LOG", "info").stdout(Stdio::piped()).stderr(log);
        let mut process = command.spawn()?;
        let mut line = String::new();
        BufReader::new(process.stdout.take().context("it has no output")?).read_line(&mut line)?;
        let (_, address) = line.trim().split_once("udp://").context("the server did not start")?;
        Ok(Self { process, address: address.parse()?, folder, _unread_log: unread_log })
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
