//! `--mdns`: tells OSCQuery clients where the server is.

use std::net::IpAddr;
use std::time::Duration;

use anyhow::Result;
use mdns_sd::{IfKind, ServiceDaemon, ServiceInfo};

use super::site::Site;

const SERVICE: &str = "_oscjson._tcp.local.";
const FAREWELL_TIME: Duration = Duration::from_millis(500);

/// Dropping it withdraws the service.
pub struct Announcement {
    daemon: ServiceDaemon,
    name: String,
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
        let (name, host, port) = (site.name(), site.mdns_host() + ".", site.address.port());
        let text = [("txtvers", "1")];
        let service = if ip.is_unspecified() {
            ServiceInfo::new(SERVICE, &name, &host, (), port, &text[..])?.enable_addr_auto()
        } else {
            ServiceInfo::new(SERVICE, &name, &host, ip, port, &text[..])?
        };
        let name = service.get_fullname().to_owned();
        daemon.register(service)?;
        Ok(Self { daemon, name })
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        self.daemon.unregister(&self.name).ok().and_then(|done| done.recv_timeout(FAREWELL_TIME).ok());
        self.daemon.shutdown().ok();
    }
}
