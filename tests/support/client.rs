use std::io;
use std::net::{ToSocketAddrs, UdpSocket};
use std::sync::atomic::{AtomicI32, Ordering};

use stickslip_protocol::score::parse_arg;
use stickslip_protocol::{Message, TimeTag, osc};

use super::{PATIENCE, wait_until};

/// An address and its arguments, as in a score.
pub fn message(line: &str) -> Message {
    let mut words = line.split_whitespace();
    Message::new(words.next().unwrap(), words.map(|word| parse_arg(word).unwrap()))
}

/// An immediate bundle around packets, which may be bundles themselves.
pub fn bundle_of(packets: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let sized = packets.into_iter().flat_map(|packet| [(packet.len() as u32).to_be_bytes().to_vec(), packet]);
    osc::encode_bundle(TimeTag::IMMEDIATELY, &[]).into_iter().chain(sized.flatten()).collect()
}

/// Its socket is connected, so it hears only what leaves from the server's listening socket.
pub struct Client {
    pub socket: UdpSocket,
}

impl Client {
    pub fn new(server: impl ToSocketAddrs) -> io::Result<Self> {
        let server = server.to_socket_addrs()?.next().unwrap();
        let socket = UdpSocket::bind((server.ip(), 0))?;
        socket.connect(server)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        socket2::SockRef::from(&socket).set_recv_buffer_size(4 << 20).ok();
        Ok(Self { socket })
    }

    pub fn port(&self) -> u16 {
        self.socket.local_addr().unwrap().port()
    }

    pub fn send_bytes(&self, datagram: &[u8]) {
        self.socket.send(datagram).unwrap();
    }

    /// Each line is a datagram.
    pub fn send(&self, lines: &str) {
        lines.lines().for_each(|line| self.send_bytes(&osc::encode(&message(line))));
    }

    pub fn send_bundle(&self, time: TimeTag, lines: &str) {
        self.send_bytes(&osc::encode_bundle(time, &lines.lines().map(message).collect::<Vec<_>>()));
    }

    /// Every reply has to fit the smallest client.
    pub fn receive(&self) -> Message {
        let mut datagram = [0; 65_536];
        let length = self.socket.recv(&mut datagram).expect("the server answers");
        assert!(length < 1_400, "a reply of {length} bytes");
        let tags = datagram.split(|&byte| byte == 0).find(|part| part.starts_with(b",")).unwrap();
        assert!(tags[1..].iter().all(|tag| b"ifs".contains(tag)));
        osc::decode(&datagram[..length]).unwrap().remove(0).messages.remove(0)
    }

    /// All that arrives before the server has caught up.
    pub fn sync(&self) -> Vec<Message> {
        static IDS: AtomicI32 = AtomicI32::new(0);
        let id = IDS.fetch_add(1, Ordering::Relaxed);
        self.send(&format!("/server/sync {id}"));
        let synced = Message::new("/server/synced", [id.into()]);
        std::iter::repeat_with(|| self.receive()).take_while(|reply| *reply != synced).collect()
    }

    pub fn ask(&self, lines: &str) -> Vec<Message> {
        self.send(lines);
        self.sync()
    }

    /// Sends lines that must all be accepted, and waits for them.
    #[track_caller]
    pub fn play(&self, lines: &str) {
        assert_eq!(self.ask(lines), [], "after {lines}");
    }

    /// Checks that the last thing sent was refused, for a reason that holds these words.
    #[track_caller]
    pub fn expect_error(&self, words: &str) -> Message {
        let mut replies = self.sync();
        assert!(matches!(&replies[..], [error] if error.address == "/error"), "{replies:?} for `{words}`");
        assert!(replies[0].args[1].text().unwrap().contains(words), "{} lacks `{words}`", replies[0]);
        replies.remove(0)
    }

    #[track_caller]
    pub fn is_refused(&self, line: &str, words: &str) {
        self.send(line);
        self.expect_error(words);
    }

    #[track_caller]
    pub fn get(&self, address: &str) -> f64 {
        let replies = self.ask(&format!("/server/get {address}"));
        assert!(matches!(&replies[..], [reply] if reply.address == address), "{address}: {replies:?}");
        replies[0].args[0].number().unwrap()
    }

    pub fn voices(&self) -> Vec<String> {
        let replies = self.ask("/server/get /voice/*/gain");
        replies.iter().filter_map(|reply| Some(reply.segments().nth(1)?.to_owned())).collect()
    }

    /// Bows a tromba on its second harmonic, and waits until it sounds.
    pub fn bow(&self, voice: &str) {
        self.play(&format!("/voice/{voice}/finger 0.434 1\n/voice/{voice}/bow 0.13 0.1 0.2"));
        self.wait_for_sound(voice);
    }

    pub fn wait_for_sound(&self, voice: &str) {
        wait_until("the voice sounds", || self.get(&format!("/voice/{voice}/level")) > 3e-3);
    }

    pub fn wait_for_silence(&self, voice: &str) {
        wait_until("the voice is silent", || self.get(&format!("/voice/{voice}/level")) < 1e-5);
    }

    /// Waits until the server has played this much more, by its own clock.
    pub fn let_play(&self, seconds: f64) {
        self.send_bundle(
            TimeTag::from(std::time::SystemTime::now()).plus_seconds(seconds),
            "/server/sync later",
        );
        assert_eq!(self.receive(), message("/server/synced later"));
    }
}
