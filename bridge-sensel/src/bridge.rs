//! Watches for Morphs, and gives each a thread of its own.

use std::collections::HashMap;
use std::thread::{self, ScopedJoinHandle};
use std::time::Duration;

use tracing::{info, warn};

use crate::bindings::Dealer;
use crate::morph::Morph;
use crate::server::Server;
use crate::session::{self, Ending};
use crate::settings::Settings;
use crate::stopping;

const SEARCH_INTERVAL: Duration = Duration::from_millis(250);

/// A warning that is logged once, however often its cause recurs.
#[derive(Default)]
struct Complaint(Option<String>);

impl Complaint {
    fn raise(&mut self, text: String) {
        if self.0.as_ref() != Some(&text) {
            warn!("{text}");
            self.0 = Some(text);
        }
    }
}

#[derive(Default)]
struct Port<'scope> {
    session: Option<ScopedJoinHandle<'scope, Ending>>,
    /// Its Morph is not ours, so it is left alone until it is unplugged.
    unbound: bool,
    complaint: Complaint,
}

impl Port<'_> {
    fn reap(&mut self, path: &str) {
        match self.session.take_if(|session| session.is_finished()).map(ScopedJoinHandle::join) {
            Some(Ok(Ending::Unbound(serial))) => {
                info!("{serial} on {path} has no pad, and is left alone");
                self.unbound = true;
            }
            Some(Ok(Ending::Failed(fault))) => self.complaint.raise(format!("{path}: {fault}")),
            Some(Ok(Ending::Played)) => self.complaint = Complaint::default(),
            Some(Err(_)) | None => {}
        }
    }
}

pub fn run(settings: &Settings) -> anyhow::Result<()> {
    let Some(server) = wait_for_address(&settings.server) else { return Ok(()) };
    let dealer = Dealer::new(&settings.bindings);
    let (server, dealer) = (&server, &dealer);
    let mut refusal = Complaint::default();
    info!("sending to {}; waiting for a Morph", settings.server);
    thread::scope(|scope| {
        let mut known: HashMap<String, Port> = HashMap::new();
        while !stopping::is_requested() {
            let present = settings.ports.present();
            known.iter_mut().for_each(|(path, port)| port.reap(path));
            known.retain(|path, port| port.session.is_some() || present.contains(path));
            for path in present {
                let port = known.entry(path.clone()).or_default();
                if port.session.is_none() && !port.unbound {
                    port.session = Some(scope.spawn(move || session::run(&path, settings, dealer, server)));
                    // Lets it take its pad first, so that Morphs found together get theirs in port order.
                    thread::sleep(SEARCH_INTERVAL / 5);
                }
            }
            if let Some(reason) = server.refusal() {
                refusal.raise(format!("the server refuses {reason}"));
            }
            thread::sleep(SEARCH_INTERVAL);
        }
    });
    Ok(())
}

/// The name of a machine that is still starting may not resolve yet.
fn wait_for_address(name: &str) -> Option<Server> {
    let mut complaint = Complaint::default();
    while !stopping::is_requested() {
        match Server::find(name) {
            Ok(server) => return Some(server),
            Err(error) => complaint.raise(format!("waiting for {name}: {error}")),
        }
        thread::sleep(4 * SEARCH_INTERVAL);
    }
    None
}

pub fn list(settings: &Settings) {
    let dealer = Dealer::new(&settings.bindings);
    let paths = settings.ports.present();
    if paths.is_empty() {
        eprintln!("no Morph is plugged in");
    }
    let mut claims = Vec::new();
    for path in paths {
        match Morph::open(&path) {
            Ok(Morph { serial, firmware: (major, minor, build), .. }) => {
                let claim = dealer.claim(&path, &serial);
                let address = claim.as_ref().map_or("(no pad)", |claim| claim.address);
                println!("{serial}  {path}  firmware {major}.{minor}.{build}  {address}");
                claims.push(claim);
            }
            Err(fault) => eprintln!("{path}: {fault}"),
        }
    }
}
