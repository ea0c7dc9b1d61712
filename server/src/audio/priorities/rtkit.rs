//! rtkit, which gives real-time priority to the programs of whoever sits at a Linux desktop.

use std::time::{Duration, Instant};

use anyhow::Result;
use stickslip_priority::Wish;

/// rtkit takes 25 requests from a user in 20 s, and those of the sound server count too.
const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Rtkit {
    /// The highest priority that it gives, once that is known.
    highest: Option<i32>,
    refusal: Option<(String, Instant)>,
}

impl Rtkit {
    /// Returns whether each thread has its wish, or as much of it as rtkit gives.
    pub fn grant(&mut self, wishes: &[Wish]) -> bool {
        let highest = self.highest.unwrap_or(i32::MAX);
        let open: Vec<Wish> =
            wishes.iter().copied().filter(|wish| wish.has < wish.wants.min(highest)).collect();
        if open.is_empty() {
            return true;
        }
        if self.refusal.as_ref().is_some_and(|(_, time)| time.elapsed() < PAUSE_AFTER_REFUSAL) {
            return false;
        }
        let outcome = ask(&open).map(|highest| self.highest = Some(highest));
        self.refusal = outcome.err().map(|error| (format!("rtkit: {error}"), Instant::now()));
        self.refusal.is_none()
    }

    /// Why the last request failed.
    pub fn refusal(&self) -> Option<&str> {
        self.refusal.as_ref().map(|(cause, _)| cause.as_str())
    }
}

/// Returns the highest priority that rtkit gives.
#[cfg(target_os = "linux")]
fn ask(wishes: &[Wish]) -> Result<i32> {
    const NAME: Option<&str> = Some("org.freedesktop.RealtimeKit1");
    const PATH: &str = "/org/freedesktop/RealtimeKit1";
    const PATIENCE: Duration = Duration::from_secs(10);

    let talk = async {
        let bus = zbus::Connection::system().await?;
        let property = async |name: &str| {
            let properties = Some("org.freedesktop.DBus.Properties");
            let reply =
                bus.call_method(NAME, PATH, properties, "Get", &(NAME.unwrap_or_default(), name)).await?;
            reply.body().deserialize::<zbus::OwnedVariant>()
        };
        let highest = i32::try_from(property("MaxRealtimePriority").await?)?;
        let microseconds = i64::try_from(property("RTTimeUSecMax").await?)?;
        stickslip_priority::time_limit::accept(microseconds.try_into()?)?;
        for wish in wishes {
            let request = (u64::try_from(wish.thread)?, u32::try_from(wish.wants.min(highest))?);
            let outcome = bus.call_method(NAME, PATH, NAME, "MakeThreadRealtime", &request).await;
            // A device's thread ends with it, and that is no refusal.
            if !wish.has_ended() {
                outcome?;
            }
        }
        Ok(highest)
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { tokio::time::timeout(PATIENCE, talk).await? })
}

#[cfg(not(target_os = "linux"))]
fn ask(_: &[Wish]) -> Result<i32> {
    anyhow::bail!("only Linux has it")
}
