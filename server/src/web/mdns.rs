//! `--mdns`: tells OSCQuery clients and plain OSC controllers where the server is.

use std::net::IpAddr;
use std::time::Duration;

use anyhow::Result;
use mdns_sd::{IfKind, ServiceDaemon, ServiceInfo};

use super::site::Site;

const FAREWELL_TIME: Duration = Duration::from_millis(500);

/// Dropping it withdraws the services.
pub struct Announcement {
    daemon: ServiceDaemon,
    names: Vec<String>,
}

impl Announcement {
    /// Only the interfaces that the server listens on hear of it.
    pub fn new(site: &Site) -> Result<Self> {
        let daemon = ServiceDaemon::new()?;
        let ip = site.address.ip();
        daemon.disable_interface(IfKind::All)?;
        daemon.enable_interface(match ip {
            _ if !ip.is_unspecified() => IfKind::Addr(ip),
            IpAddr::V4(_) => IfKind::IPv4,
            IpAddr::V6(_) => IfKind::All,
        })?;
        let (name, port) = (site.name(), site.address.port());
        let services =
            [("_oscjson._tcp.local.", site.mdns_host()), ("_osc._udp.local.", site.second_mdns_host())];
        let text = [("txtvers", "1")];
        let mut names = Vec::new();
        for (kind, host) in services {
            let host = host + ".";
            let service = if ip.is_unspecified() {
                ServiceInfo::new(kind, &name, &host, (), port, &text[..])?.enable_addr_auto()
            } else {
                ServiceInfo::new(kind, &name, &host, ip, port, &text[..])?
            };
            names.push(service.get_fullname().to_owned());
            daemon.register(service)?;
        }
        Ok(Self { daemon, names })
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
