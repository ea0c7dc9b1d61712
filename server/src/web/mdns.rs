//! `--mdns`: tells OSCQuery and OSC clients where the server is.

use std::net::IpAddr;
use std::time::Duration;

use anyhow::Result;
use mdns_sd::{IfKind, ServiceDaemon, ServiceInfo};

use super::Site;

const SERVICES: [&str; 2] = ["_oscjson._tcp.local.", "_osc._udp.local."];
const FAREWELL_TIME: Duration = Duration::from_millis(500);

/// Dropping it withdraws the services.
pub struct Announcement {
    daemon: ServiceDaemon,
    names: Vec<String>,
}

impl Announcement {
    /// Only the interfaces that the server listens on hear of it.
    pub fn new(site: &Site) -> Result<Self> {
        let mut announcement = Self { daemon: ServiceDaemon::new()?, names: Vec::new() };
        let ip = site.address.ip();
        announcement.daemon.disable_interface(IfKind::All)?;
        announcement.daemon.enable_interface(match ip {
            _ if !ip.is_unspecified() => IfKind::Addr(ip),
            IpAddr::V4(_) => IfKind::IPv4,
            IpAddr::V6(_) => IfKind::All,
        })?;
        let (name, host, port) = (site.name(), site.mdns_host() + ".", site.address.port());
        for service in SERVICES {
            let text = [("txtvers", "1")];
            let info = if ip.is_unspecified() {
                ServiceInfo::new(service, &name, &host, (), port, &text[..])?.enable_addr_auto()
            } else {
                ServiceInfo::new(service, &name, &host, ip, port, &text[..])?
            };
            announcement.names.push(info.get_fullname().to_owned());
            announcement.daemon.register(info)?;
        }
        Ok(announcement)
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        for name in &self.names {
            self.daemon.unregister(name).ok().and_then(|done| done.recv_timeout(FAREWELL_TIME).ok());
        }
        self.daemon.shutdown().ok();
    }
}
