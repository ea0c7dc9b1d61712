//! One Morph, from opening its port until it is lost or the daemon stops.

use std::thread;
use std::time::{Duration, Instant};

use tracing::{info, warn};

use crate::bindings::Dealer;
use crate::morph::{Fault, Morph, Sensor};
use crate::server::Server;
use crate::settings::Settings;
use crate::stopping;
use crate::touches::Touches;

/// After this many bad frames in a row the Morph is set up afresh.
const MAX_FAULTS: usize = 4;
/// LEDs share the link with frames, so they are written seldom.
const LED_INTERVAL: Duration = Duration::from_millis(40);

pub enum Ending {
    /// It never played.
    Failed(Fault),
    /// No binding wants the Morph with this serial number.
    Unbound(String),
    Played,
}

pub fn run(path: &str, settings: &Settings, dealer: &Dealer, server: &Server) -> Ending {
    attempt(path, settings, dealer, server).unwrap_or_else(Ending::Failed)
}

fn attempt(path: &str, settings: &Settings, dealer: &Dealer, server: &Server) -> Result<Ending, Fault> {
    let mut morph = Morph::open(path)?;
    let serial = morph.serial.clone();
    let Some(claim) = dealer.claim(path, &serial) else { return Ok(Ending::Unbound(serial)) };
    let sensor = morph.start(settings.rate, settings.min_force, settings.leds)?;
    info!("{serial} on {path} plays {}", claim.address);
    let touches = Touches::new(claim.address, sensor.scale, settings.half_force);
    let mut session = Session { morph, sensor, touches, server, lit: Vec::new(), lit_at: Instant::now() };
    stickslip_priority::for_input();
    let outcome = session.play(Duration::from_secs(1) / u32::from(settings.rate));
    server.send(&session.touches.lift_all());
    if let Err(fault) = outcome.and_then(|()| session.morph.stop(&session.sensor)) {
        warn!("lost {serial} on {path}: {fault}");
    }
    Ok(Ending::Played)
}

struct Session<'a> {
    morph: Morph,
    sensor: Sensor,
    touches: Touches<'a>,
    server: &'a Server,
    lit: Vec<u16>,
    lit_at: Instant,
}

impl Session<'_> {
    fn play(&mut self, period: Duration) -> Result<(), Fault> {
        let (mut in_a_row, mut total) = (0, 0u64);
        while !stopping::is_requested() {
            let asked = Instant::now();
            match self.step() {
                Ok(()) => in_a_row = 0,
                // Fingers stay down meanwhile: one bad frame should not break a note.
                Err(Fault::Garbled(cause)) if in_a_row < MAX_FAULTS => {
                    (in_a_row, total) = (in_a_row + 1, total + 1);
                    if total.is_power_of_two() {
                        warn!("{}: {cause} ({total} so far)", self.morph.serial);
                    }
                    self.morph.resynchronise()?;
                }
                Err(fault) => return Err(fault),
            }
            // The next request is waiting before the next scan ends, and a Morph that answers at once cannot
            // make this loop spin.
            thread::sleep((period * 3 / 4).saturating_sub(asked.elapsed()));
        }
        Ok(())
    }

    fn step(&mut self) -> Result<(), Fault> {
        let frame = self.morph.frame()?;
        self.server.send(&self.touches.follow(&frame));
        if let Some(leds) = self.sensor.leds.filter(|_| self.lit_at.elapsed() >= LED_INTERVAL) {
            let levels = leds.levels(self.touches.positions_and_pressures());
            if levels != self.lit {
                self.morph.light(leds, &levels)?;
                (self.lit, self.lit_at) = (levels, Instant::now());
            }
        }
        Ok(())
    }
}
