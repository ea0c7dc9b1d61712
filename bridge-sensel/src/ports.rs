//! Finds Morphs without writing to anything: a probe could upset another program's serial device.

use std::collections::BTreeSet;

use serialport::{SerialPortInfo, SerialPortType};

/// Sensel's laptop touchpads share the vendor id, so the product id counts too.
const USB_ID: (u16, u16) = (0x2c2f, 0x0003);

/// Where to look.
pub struct Ports {
    pub by_usb_id: bool,
    /// Ports that the user vouches for.
    pub named: Vec<String>,
}

impl Ports {
    pub fn present(&self) -> BTreeSet<String> {
        // Some containers have no list of terminals, and serialport panics without one.
        let listable = !cfg!(target_os = "linux") || std::path::Path::new("/sys/class/tty").is_dir();
        let all = (self.by_usb_id && listable).then(serialport::available_ports).and_then(Result::ok);
        let morphs = all.iter().flatten().filter(|port| is_morph(port)).map(|port| &port.port_name);
        morphs.chain(&self.named).filter_map(|path| resolve(path)).collect()
    }
}

/// One name for a port, by whichever link it is reached.
pub fn resolve(path: &str) -> Option<String> {
    if cfg!(windows) {
        return Some(path.to_ascii_uppercase());
    }
    std::fs::canonicalize(path).ok()?.into_os_string().into_string().ok()
}

fn is_morph(port: &SerialPortInfo) -> bool {
    // A Mac lists each port twice, and its `tty.` form waits for a carrier.
    matches!(&port.port_type, SerialPortType::UsbPort(usb) if (usb.vid, usb.pid) == USB_ID)
        && !port.port_name.starts_with("/dev/tty.")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usb(name: &str, vid: u16, pid: u16) -> SerialPortInfo {
        let usb =
            serialport::UsbPortInfo { vid, pid, serial_number: None, manufacturer: None, product: None };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
    }

    #[test]
    fn only_ports_with_both_ids_are_morphs() {
        assert!(is_morph(&usb("/dev/ttyACM0", 0x2c2f, 3)));
        assert!(is_morph(&usb("/dev/cu.usbmodem1", 0x2c2f, 3)));
        assert!(!is_morph(&usb("/dev/tty.usbmodem1", 0x2c2f, 3)));
        assert!(!is_morph(&usb("/dev/ttyACM0", 0x2c2f, 4)));
        assert!(!is_morph(&usb("/dev/ttyACM0", 0x2341, 3)));
        assert!(!is_morph(&SerialPortInfo {
            port_name: "/dev/ttyACM0".into(),
            port_type: SerialPortType::Unknown
        }));
    }
}
